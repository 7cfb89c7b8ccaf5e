-- Settlement's views for analysts. docs/reporting.md describes them. Add a column last.

create or replace view reporting.statements as
select participant, stated.participant_name, month, revision, state, stated.issued_at,
       stated.net, stated.vat, stated.gross
from statements
join reviews using (participant, month, revision),
jsonb_to_record(body) as stated (
    participant_name text, issued_at timestamptz, net numeric, vat numeric, gross numeric)
where not exists (
    select from statements as later
    where (later.participant, later.month) = (statements.participant, statements.month)
    and later.revision > statements.revision);

create or replace view reporting.statement_line_history as
select participant, month, revision, line::integer, unit, service, delivery,
       availability, utilisation, availability + utilisation as net, in_full
from statements,
rows from (jsonb_to_recordset(body -> 'lines') as (
    unit text, service text, delivery numeric,
    availability numeric, utilisation numeric, in_full numeric
)) with ordinality as lines (unit, service, delivery, availability, utilisation, in_full, line);

create or replace view reporting.statement_lines as
select * from reporting.statement_line_history as lines
where not exists (
    select from statements as later
    where (later.participant, later.month) = (lines.participant, lines.month)
    and later.revision > lines.revision);

create or replace view reporting.event_payments as
select participant, month, statements.revision, line::integer,
       stated ->> 'unit' as unit, stated ->> 'service' as service,
       paid.id as event, paid.start as starts_at, paid."end" as ends_at,
       paid.baseline_w, paid.missing_minutes, paid.delivery, paid.payment
from statements,
jsonb_array_elements(body -> 'lines') with ordinality as lines (stated, line),
jsonb_to_recordset(stated -> 'events') as paid (
    id uuid, start timestamptz, "end" timestamptz,
    baseline_w numeric, missing_minutes integer, delivery numeric, payment numeric)
where not exists (
    select from statements as later
    where (later.participant, later.month) = (statements.participant, statements.month)
    and later.revision > statements.revision);

create or replace view reporting.invoices as
select number as invoice, issued.reference, issued.kind, participant, month, revision,
       issued.day, due, issued.payer, issued.net, issued.vat, gross, outstanding, batch
from balances,
jsonb_to_record(body) as issued (
    reference text, kind text, day date, payer text, net numeric, vat numeric);

create or replace view reporting.invoice_lines as
select number as invoice, participant, month, line::integer, unit, site, service,
       adjustment, stated, amount
from invoices,
rows from (jsonb_to_recordset(body -> 'lines') as (
    unit text, site text, service text, adjustment boolean, stated numeric, amount numeric
)) with ordinality as lines (unit, site, service, adjustment, stated, amount, line);

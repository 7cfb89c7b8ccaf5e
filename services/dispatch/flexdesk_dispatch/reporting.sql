-- Dispatch's views for analysts. docs/reporting.md describes them. Add a column last.

create or replace view reporting.dispatches as
select id as event, unit, participant, zone, service, state, record.direction,
       start as starts_at, "end" as ends_at, record.instructed_at, record.acknowledged_at,
       record.ends_because, called.peak_w, called.mwh as called_mwh
from events,
jsonb_to_record(body) as record (
    direction text, instructed_at timestamptz, acknowledged_at timestamptz, ends_because text),
lateral (
    select max(capacity_w) as peak_w,
           round(sum(capacity_w * extract(epoch from leg."end" - leg.start)) / 3600e6, 6) as mwh
    from jsonb_to_recordset(body -> 'legs')
        as leg (start timestamptz, "end" timestamptz, capacity_w bigint)
) as called;

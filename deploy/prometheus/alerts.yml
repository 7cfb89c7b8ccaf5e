# docs/runbook.md has an entry for each. `page` wakes someone; `ticket` waits for the day.
groups:
  - name: platform
    rules:
      - alert: ServiceDown
        expr: max by (component) (up{job="flexdesk"}) == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "No replica of {{ $labels.component }} answers."
          runbook: docs/runbook.md#servicedown

      - alert: ServiceMissing
        expr: (count(count by (component) (up{job="flexdesk"})) or vector(0)) < 7
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "Prometheus cannot find all six services and the portal."
          runbook: docs/runbook.md#servicemissing

      - alert: DatabaseUnreachable
        expr: min by (service) (flexdesk_database_up) == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} cannot reach PostgreSQL."
          runbook: docs/runbook.md#databaseunreachable

      - alert: BusUnreachable
        expr: min by (service) (flexdesk_bus_up) == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} cannot reach Kafka."
          runbook: docs/runbook.md#busunreachable

      - alert: OutboxStuck
        expr: max by (service) (flexdesk_outbox_age_seconds) > 60
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} has messages that it cannot send."
          runbook: docs/runbook.md#outboxstuck

      - alert: MessagesRefused
        expr: max by (service) (flexdesk_messages_refused) > 0
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} has messages that the bus refused."
          runbook: docs/runbook.md#messagesrefused

      - alert: MessagesLost
        expr: max by (service) (flexdesk_messages_lost) > 0
        labels: {severity: page}
        annotations:
          summary: "The bus deleted messages before {{ $labels.service }} had read them."
          runbook: docs/runbook.md#messageslost

      - alert: TopicRefused
        expr: max by (service, topic) (flexdesk_topic_problem{problem="refused"}) > 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "Kafka does not let {{ $labels.service }} use {{ $labels.topic }}."
          runbook: docs/runbook.md#topicrefused

      - alert: TopicMisconfigured
        expr: max by (topic) (flexdesk_topic_problem{problem="settings"}) > 0
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "The settings of {{ $labels.topic }} are weaker than Flexdesk needs."
          runbook: docs/runbook.md#topicmisconfigured

      - alert: ConsumerStalled
        expr: |
          max by (service) (flexdesk_consumer_lag) > 0
          unless sum by (service) (rate(flexdesk_messages_consumed_total[2m])) > 0
        for: 3m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} has messages waiting, and is taking none."
          runbook: docs/runbook.md#consumerstalled

      - alert: ConsumerBehind
        expr: max by (service) (flexdesk_consumer_lag) > 1000
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.service }} is not keeping up with the bus."
          runbook: docs/runbook.md#consumerbehind

      - alert: DeadLetters
        expr: max by (service) (flexdesk_dead_letters) > 0
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} has set messages aside."
          runbook: docs/runbook.md#deadletters

      - alert: JobFailing
        expr: max by (service, task) (flexdesk_jobs_failing) > 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.task }} keeps failing in {{ $labels.service }}."
          runbook: docs/runbook.md#jobfailing

      - alert: LoopStalled
        expr: |
          min by (service, loop) (flexdesk_loop_overdue_seconds) > 60
          or max by (service, loop) (flexdesk_loop_overdue_seconds) > 600
        labels: {severity: page}
        annotations:
          summary: "The {{ $labels.loop }} loop of {{ $labels.service }} has stopped coming round."
          runbook: docs/runbook.md#loopstalled

      - alert: ReplicaWentSilent
        expr: sum by (service) (increase(flexdesk_sessions_ended_total[15m])) > 0
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.service }} ended the database sessions of a silent replica."
          runbook: docs/runbook.md#replicawentsilent

      - alert: MessagesDeferred
        expr: max by (service) (flexdesk_messages_deferred) > 0
        for: 15m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} has messages that only a newer release can read."
          runbook: docs/runbook.md#messagesdeferred

      - alert: LoopRestarting
        expr: sum by (service, loop) (rate(flexdesk_loop_faults_total[2m])) > 0
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "The {{ $labels.loop }} loop keeps restarting in {{ $labels.service }}."
          runbook: docs/runbook.md#looprestarting

      - alert: ServerErrors
        expr: |
          sum by (service) (rate(flexdesk_http_request_seconds_count{status=~"5.."}[5m]))
          / sum by (service) (rate(flexdesk_http_request_seconds_count[5m])) > 0.02
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.service }} is failing over 2% of requests."
          runbook: docs/runbook.md#servererrors

      - alert: SlowAnswers
        expr: |
          histogram_quantile(0.95, sum by (service, le) (rate(
            flexdesk_http_request_seconds_bucket{service=~"dispatch|metering"}[5m]))) > 2.5
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.service }} takes over 2.5 s for one request in twenty."
          runbook: docs/runbook.md#slowanswers

  - name: dispatch
    rules:
      - alert: WebhooksFailing
        expr: |
          sum(rate(flexdesk_webhook_attempts_total{outcome="failed"}[10m])) > 0.1
          unless sum(rate(flexdesk_webhook_attempts_total{outcome="delivered"}[10m])) > 0
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "Webhooks are failing, and none is getting through."
          runbook: docs/runbook.md#webhooksfailing

      - alert: WebhooksLate
        expr: histogram_quantile(0.5, sum by (le) (rate(flexdesk_webhook_delay_seconds_bucket[5m]))) > 5
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "Most webhooks take over five seconds to arrive."
          runbook: docs/runbook.md#webhookslate

      - alert: InstructionsUnacknowledged
        expr: max(flexdesk_open_alerts{kind="unacknowledged"}) > 0
        for: 3m
        labels: {severity: page}
        annotations:
          summary: "An instruction has not been acknowledged."
          runbook: docs/runbook.md#instructionsunacknowledged

      - alert: UnitsSilent
        expr: max(flexdesk_open_alerts{kind="silent"}) >= 5
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "Five or more units that should be reporting are silent."
          runbook: docs/runbook.md#unitssilent

  - name: settlement
    rules:
      - alert: StatementsHeld
        expr: max(flexdesk_held_statements) > 0
        for: 6h
        labels: {severity: ticket}
        annotations:
          summary: "A line of a statement is due and cannot be worked out."
          runbook: docs/runbook.md#statementsheld

      - alert: MoneyWaiting
        expr: max(flexdesk_oldest_hold_seconds) > 7 * 86400
        labels: {severity: ticket}
        annotations:
          summary: "Money has waited for a member of staff for over a week."
          runbook: docs/runbook.md#moneywaiting

      - alert: DisputesOverdue
        expr: max(flexdesk_overdue_disputes) > 0
        labels: {severity: ticket}
        annotations:
          summary: "A dispute is past its deadline."
          runbook: docs/runbook.md#disputesoverdue

      - alert: InvoicesOverdue
        expr: max(flexdesk_invoices{standing="overdue"}) > 0
        labels: {severity: ticket}
        annotations:
          summary: "An invoice is past its due date."
          runbook: docs/runbook.md#invoicesoverdue

  - name: market
    rules:
      - alert: ClearingMissed
        expr: |
          sum(increase(flexdesk_clearings_total{outcome="missed"}[30m])) > 0
          or sum(increase(flexdesk_clearing_fallbacks_total{reason="failed_clearing"}[30m])) > 0
        labels: {severity: page}
        annotations:
          summary: "A period of the curtailment market was missed, or its clearing failed."
          runbook: docs/runbook.md#clearingmissed

      - alert: ReliefUnmet
        expr: sum(increase(flexdesk_unrelieved_periods_total[30m])) > 0
        labels: {severity: page}
        annotations:
          summary: "A constraint did not get all the relief that it asked for."
          runbook: docs/runbook.md#reliefunmet

  - name: conflicts
    rules:
      - alert: ConflictNeedsAPerson
        expr: max(flexdesk_finding_alerts) > 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "A finding is waiting for the control room."
          runbook: docs/runbook.md#conflictneedsaperson

      - alert: ConflictChecksBehind
        expr: min(flexdesk_unchecked_days) > 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "Changed schedules have not been checked against the ESO's."
          runbook: docs/runbook.md#conflictchecksbehind

      - alert: EsoFileRefused
        expr: sum(increase(flexdesk_int009_files_total{kind="refused"}[1h])) > 0
        labels: {severity: ticket}
        annotations:
          summary: "A file from the ESO's gateway was refused."
          runbook: docs/runbook.md#esofilerefused

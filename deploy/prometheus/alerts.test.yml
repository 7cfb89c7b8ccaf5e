# Each alert is quiet at first, through a near miss where it has one, and then fires.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="flexdesk", component="dispatch", instance="a"}', values: 0x60}
      - {series: 'up{job="flexdesk", component="dispatch", instance="b"}', values: 1x20 0x40}
    alert_rule_test:
      - {alertname: ServiceDown, eval_time: 12m}
      - {alertname: ServiceDown, eval_time: 20m}
      - alertname: ServiceDown
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, component: dispatch}
            exp_annotations:
              summary: No replica of dispatch answers.
              runbook: docs/runbook.md#servicedown

  - interval: 1m
    input_series:
      - {series: 'up{job="flexdesk", component="declarations"}', values: 1x60}
      - {series: 'up{job="flexdesk", component="dispatch"}', values: 1x60}
      - {series: 'up{job="flexdesk", component="metering"}', values: 1x60}
      - {series: 'up{job="flexdesk", component="lfm"}', values: 1x20 stale}
      - {series: 'up{job="flexdesk", component="settlement"}', values: 1x60}
      - {series: 'up{job="flexdesk", component="conflicts"}', values: 1x60}
      - {series: 'up{job="flexdesk", component="portal"}', values: 1x60}
    alert_rule_test:
      - {alertname: ServiceMissing, eval_time: 12m}
      - {alertname: ServiceMissing, eval_time: 20m}
      - alertname: ServiceMissing
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: Prometheus cannot find all six services and the portal.
              runbook: docs/runbook.md#servicemissing

  - interval: 1m
    input_series:
      - {series: 'flexdesk_database_up{service="dispatch"}', values: 1x20 0x40}
    alert_rule_test:
      - {alertname: DatabaseUnreachable, eval_time: 12m}
      - {alertname: DatabaseUnreachable, eval_time: 20m}
      - alertname: DatabaseUnreachable
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch cannot reach PostgreSQL.
              runbook: docs/runbook.md#databaseunreachable

  - interval: 1m
    input_series:
      - {series: 'flexdesk_bus_up{service="dispatch"}', values: 1x10 0 1x8 0x40}
    alert_rule_test:
      - {alertname: BusUnreachable, eval_time: 12m}
      - {alertname: BusUnreachable, eval_time: 20m}
      - alertname: BusUnreachable
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch cannot reach Kafka.
              runbook: docs/runbook.md#busunreachable

  - interval: 1m
    input_series:
      - {series: 'flexdesk_outbox_age_seconds{service="dispatch"}', values: 5x20 60+60x40}
    alert_rule_test:
      - {alertname: OutboxStuck, eval_time: 12m}
      - {alertname: OutboxStuck, eval_time: 20m}
      - alertname: OutboxStuck
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch has messages that it cannot send.
              runbook: docs/runbook.md#outboxstuck

  - interval: 1m
    input_series:
      - series: 'flexdesk_messages_refused{service="dispatch"}'
        values: 0x20 1x40
    alert_rule_test:
      - {alertname: MessagesRefused, eval_time: 20m}
      - alertname: MessagesRefused
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch has messages that the bus refused.
              runbook: docs/runbook.md#messagesrefused

  - interval: 1m
    input_series:
      - series: 'flexdesk_messages_lost{service="dispatch"}'
        values: 0x20 1x40
    alert_rule_test:
      - {alertname: MessagesLost, eval_time: 20m}
      - alertname: MessagesLost
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: The bus deleted messages before dispatch had read them.
              runbook: docs/runbook.md#messageslost

  - interval: 1m
    input_series:
      - series: 'flexdesk_topic_problem{service="dispatch", topic="event.closed", problem="refused"}'
        values: 0x20 1x40
    alert_rule_test:
      - {alertname: TopicRefused, eval_time: 22m}
      - alertname: TopicRefused
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch, topic: event.closed}
            exp_annotations:
              summary: Kafka does not let dispatch use event.closed.
              runbook: docs/runbook.md#topicrefused

  - interval: 1m
    input_series:
      - series: 'flexdesk_topic_problem{service="dispatch", topic="event.closed", problem="settings"}'
        values: 0x20 1x40
    alert_rule_test:
      - {alertname: TopicMisconfigured, eval_time: 22m}
      - alertname: TopicMisconfigured
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket, topic: event.closed}
            exp_annotations:
              summary: The settings of event.closed are weaker than Flexdesk needs.
              runbook: docs/runbook.md#topicmisconfigured

  - interval: 1m
    input_series:
      - {series: 'flexdesk_consumer_lag{service="dispatch"}', values: 3x60}
      - {series: 'flexdesk_messages_consumed_total{service="dispatch"}', values: 0+10x20 200x40}
    alert_rule_test:
      - {alertname: ConsumerStalled, eval_time: 12m}
      - {alertname: ConsumerStalled, eval_time: 20m}
      - alertname: ConsumerStalled
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch has messages waiting, and is taking none.
              runbook: docs/runbook.md#consumerstalled

  - interval: 1m
    input_series:
      - {series: 'flexdesk_consumer_lag{service="dispatch"}', values: 0x10 5000x4 0x4 5000x40}
    alert_rule_test:
      - {alertname: ConsumerBehind, eval_time: 12m}
      - {alertname: ConsumerBehind, eval_time: 20m}
      - alertname: ConsumerBehind
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket, service: dispatch}
            exp_annotations:
              summary: dispatch is not keeping up with the bus.
              runbook: docs/runbook.md#consumerbehind

  - interval: 1m
    input_series:
      - {series: 'flexdesk_dead_letters{service="dispatch"}', values: 0x20 1x40}
    alert_rule_test:
      - {alertname: DeadLetters, eval_time: 12m}
      - {alertname: DeadLetters, eval_time: 20m}
      - alertname: DeadLetters
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch has set messages aside.
              runbook: docs/runbook.md#deadletters

  - interval: 1m
    input_series:
      - {series: 'flexdesk_jobs_failing{service="dispatch", task="watch"}', values: 0x9 1x2 0x8 1x40}
    alert_rule_test:
      - {alertname: JobFailing, eval_time: 12m}
      - {alertname: JobFailing, eval_time: 20m}
      - alertname: JobFailing
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch, task: watch}
            exp_annotations:
              summary: watch keeps failing in dispatch.
              runbook: docs/runbook.md#jobfailing

  - interval: 1m
    input_series:
      - {series: 'flexdesk_loop_overdue_seconds{service="dispatch", loop="jobs", instance="a"}', values: 0x10 120x50}
      - {series: 'flexdesk_loop_overdue_seconds{service="dispatch", loop="jobs", instance="b"}', values: 0x20 90x40}
    alert_rule_test:
      - {alertname: LoopStalled, eval_time: 12m}
      - {alertname: LoopStalled, eval_time: 20m}
      - alertname: LoopStalled
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch, loop: jobs}
            exp_annotations:
              summary: The jobs loop of dispatch has stopped coming round.
              runbook: docs/runbook.md#loopstalled

  - interval: 1m
    input_series:
      - {series: 'flexdesk_sessions_ended_total{service="dispatch"}', values: 0x40 4x20}
    alert_rule_test:
      - {alertname: ReplicaWentSilent, eval_time: 12m}
      - {alertname: ReplicaWentSilent, eval_time: 20m}
      - alertname: ReplicaWentSilent
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket, service: dispatch}
            exp_annotations:
              summary: dispatch ended the database sessions of a silent replica.
              runbook: docs/runbook.md#replicawentsilent

  - interval: 1m
    input_series:
      - {series: 'flexdesk_messages_deferred{service="dispatch"}', values: 0x5 3x10 0x5 1x40}
    alert_rule_test:
      - {alertname: MessagesDeferred, eval_time: 12m}
      - {alertname: MessagesDeferred, eval_time: 20m}
      - alertname: MessagesDeferred
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch has messages that only a newer release can read.
              runbook: docs/runbook.md#messagesdeferred

  - interval: 1m
    input_series:
      - {series: 'flexdesk_loop_faults_total{service="dispatch", loop="relay"}', values: 0x5 3x14 3+12x40}
    alert_rule_test:
      - {alertname: LoopRestarting, eval_time: 12m}
      - {alertname: LoopRestarting, eval_time: 20m}
      - alertname: LoopRestarting
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket, service: dispatch, loop: relay}
            exp_annotations:
              summary: The relay loop keeps restarting in dispatch.
              runbook: docs/runbook.md#looprestarting

  - interval: 1m
    input_series:
      - {series: 'flexdesk_http_request_seconds_count{service="dispatch", status="200"}', values: 0+100x60}
      - {series: 'flexdesk_http_request_seconds_count{service="dispatch", status="500"}', values: 0+1x20 20+10x40}
    alert_rule_test:
      - {alertname: ServerErrors, eval_time: 12m}
      - {alertname: ServerErrors, eval_time: 20m}
      - alertname: ServerErrors
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page, service: dispatch}
            exp_annotations:
              summary: dispatch is failing over 2% of requests.
              runbook: docs/runbook.md#servererrors

  - interval: 1m
    input_series:
      - {series: 'flexdesk_http_request_seconds_bucket{service="dispatch", le="2.5"}', values: 0+100x20 2000+50x40}
      - {series: 'flexdesk_http_request_seconds_bucket{service="dispatch", le="10.0"}', values: 0+100x60}
      - {series: 'flexdesk_http_request_seconds_bucket{service="dispatch", le="+Inf"}', values: 0+100x60}
    alert_rule_test:
      - {alertname: SlowAnswers, eval_time: 12m}
      - {alertname: SlowAnswers, eval_time: 20m}
      - alertname: SlowAnswers
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket, service: dispatch}
            exp_annotations:
              summary: dispatch takes over 2.5 s for one request in twenty.
              runbook: docs/runbook.md#slowanswers

  - interval: 1m
    input_series:
      - {series: 'flexdesk_webhook_attempts_total{outcome="failed"}', values: 0+20x60}
      - {series: 'flexdesk_webhook_attempts_total{outcome="delivered"}', values: 0+5x20 100x40}
    alert_rule_test:
      - {alertname: WebhooksFailing, eval_time: 12m}
      - {alertname: WebhooksFailing, eval_time: 20m}
      - alertname: WebhooksFailing
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: Webhooks are failing, and none is getting through.
              runbook: docs/runbook.md#webhooksfailing

  - interval: 1m
    input_series:
      - {series: 'flexdesk_webhook_delay_seconds_bucket{le="5.0"}', values: 0+90x20 1800+10x40}
      - {series: 'flexdesk_webhook_delay_seconds_bucket{le="10.0"}', values: 0+100x60}
      - {series: 'flexdesk_webhook_delay_seconds_bucket{le="+Inf"}', values: 0+100x60}
    alert_rule_test:
      - {alertname: WebhooksLate, eval_time: 12m}
      - {alertname: WebhooksLate, eval_time: 20m}
      - alertname: WebhooksLate
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: Most webhooks take over five seconds to arrive.
              runbook: docs/runbook.md#webhookslate

  - interval: 1m
    input_series:
      - {series: 'flexdesk_open_alerts{kind="unacknowledged"}', values: 0x10 1x1 0x7 1x40}
      - {series: 'flexdesk_open_alerts{kind="silent"}', values: 1x60}
    alert_rule_test:
      - {alertname: InstructionsUnacknowledged, eval_time: 12m}
      - {alertname: InstructionsUnacknowledged, eval_time: 20m}
      - alertname: InstructionsUnacknowledged
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: An instruction has not been acknowledged.
              runbook: docs/runbook.md#instructionsunacknowledged

  - interval: 1m
    input_series:
      - {series: 'flexdesk_open_alerts{kind="silent"}', values: 4x20 5x40}
    alert_rule_test:
      - {alertname: UnitsSilent, eval_time: 12m}
      - {alertname: UnitsSilent, eval_time: 20m}
      - alertname: UnitsSilent
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: Five or more units that should be reporting are silent.
              runbook: docs/runbook.md#unitssilent

  - interval: 1m
    input_series:
      - {series: 'flexdesk_held_statements', values: 0x10 1x500}
    alert_rule_test:
      - {alertname: StatementsHeld, eval_time: 6h}
      - alertname: StatementsHeld
        eval_time: 7h
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: A line of a statement is due and cannot be worked out.
              runbook: docs/runbook.md#statementsheld

  - interval: 1m
    input_series:
      - {series: 'flexdesk_oldest_hold_seconds', values: 604000+60x60}
    alert_rule_test:
      - {alertname: MoneyWaiting, eval_time: 10m}
      - alertname: MoneyWaiting
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: Money has waited for a member of staff for over a week.
              runbook: docs/runbook.md#moneywaiting

  - interval: 1m
    input_series:
      - {series: 'flexdesk_overdue_disputes', values: 0x20 1x40}
    alert_rule_test:
      - {alertname: DisputesOverdue, eval_time: 12m}
      - {alertname: DisputesOverdue, eval_time: 20m}
      - alertname: DisputesOverdue
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: A dispute is past its deadline.
              runbook: docs/runbook.md#disputesoverdue

  - interval: 1m
    input_series:
      - {series: 'flexdesk_invoices{standing="overdue"}', values: 0x20 1x40}
      - {series: 'flexdesk_invoices{standing="outstanding"}', values: 9x60}
    alert_rule_test:
      - {alertname: InvoicesOverdue, eval_time: 12m}
      - {alertname: InvoicesOverdue, eval_time: 20m}
      - alertname: InvoicesOverdue
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: An invoice is past its due date.
              runbook: docs/runbook.md#invoicesoverdue

  - interval: 1m
    input_series:
      - {series: 'flexdesk_clearings_total{outcome="missed"}', values: 0x60}
      - {series: 'flexdesk_clearing_fallbacks_total{reason="failed_clearing"}', values: 0x20 1x40}
      - {series: 'flexdesk_clearing_fallbacks_total{reason="stale_readings"}', values: 0+1x60}
    alert_rule_test:
      - {alertname: ClearingMissed, eval_time: 12m}
      - {alertname: ClearingMissed, eval_time: 20m}
      - alertname: ClearingMissed
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: A period of the curtailment market was missed, or its clearing failed.
              runbook: docs/runbook.md#clearingmissed

  - interval: 1m
    input_series:
      - {series: 'flexdesk_unrelieved_periods_total', values: 0x20 1x40}
    alert_rule_test:
      - {alertname: ReliefUnmet, eval_time: 12m}
      - {alertname: ReliefUnmet, eval_time: 20m}
      - alertname: ReliefUnmet
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations:
              summary: A constraint did not get all the relief that it asked for.
              runbook: docs/runbook.md#reliefunmet

  - interval: 1m
    input_series:
      - {series: 'flexdesk_finding_alerts', values: 0x10 1x50}
    alert_rule_test:
      - {alertname: ConflictNeedsAPerson, eval_time: 12m}
      - {alertname: ConflictNeedsAPerson, eval_time: 20m}
      - alertname: ConflictNeedsAPerson
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: A finding is waiting for the control room.
              runbook: docs/runbook.md#conflictneedsaperson

  - interval: 1m
    input_series:
      - {series: 'flexdesk_unchecked_days', values: 2x10 0x9 2x40}
    alert_rule_test:
      - {alertname: ConflictChecksBehind, eval_time: 12m}
      - {alertname: ConflictChecksBehind, eval_time: 20m}
      - alertname: ConflictChecksBehind
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: Changed schedules have not been checked against the ESO's.
              runbook: docs/runbook.md#conflictchecksbehind

  - interval: 1m
    input_series:
      - {series: 'flexdesk_int009_files_total{kind="refused"}', values: 0x20 1x40}
      - {series: 'flexdesk_int009_files_total{kind="services"}', values: 0+1x60}
    alert_rule_test:
      - {alertname: EsoFileRefused, eval_time: 12m}
      - {alertname: EsoFileRefused, eval_time: 20m}
      - alertname: EsoFileRefused
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations:
              summary: A file from the ESO's gateway was refused.
              runbook: docs/runbook.md#esofilerefused

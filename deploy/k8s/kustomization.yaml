# PostgreSQL and Kafka are yours to run. docs/deployment.md says what to change, and makes the
# secrets that these files name.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: flexdesk
labels:
  - pairs: {app.kubernetes.io/name: flexdesk}
    includeTemplates: true
images:
  - {name: flexdesk, newTag: 0.2.0}
configMapGenerator:
  - name: flexdesk-settings
    literals:
      # Each pod adds its own PGUSER and PGPASSWORD.
      - FLEXDESK_DATABASE=postgresql://postgres.data:5432/flexdesk?sslmode=require
      - FLEXDESK_KAFKA=kafka.data:9092
resources:
  - namespace.yaml
  - migrate.yaml
  - declarations
  - dispatch
  - metering
  - lfm
  - settlement
  - conflicts
  - portal
  - ingress.yaml
  - network-policies.yaml

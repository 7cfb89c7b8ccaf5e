#!/usr/bin/env bash
# Makes the passwords, the signing key and a self-signed certificate. It never replaces any.
set -euo pipefail
cd "$(dirname "$0")/.."
host=${1:-localhost}

if [ -e .env ] || [ -e deploy/secrets ]; then
    echo "There is a .env or a deploy/secrets here already." >&2
    exit 2
fi

umask 077
made=$(mktemp -d deploy/secrets.XXXXXX)
trap 'rm -rf "$made"' EXIT
openssl genpkey -algorithm ed25519 -out "$made/private.pem"
openssl pkey -in "$made/private.pem" -pubout -out "$made/public.pem"
openssl req -x509 -days 365 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 \
    -subj "/CN=$host" -addext "subjectAltName=DNS:$host,IP:127.0.0.1" \
    -keyout "$made/tls.key" -out "$made/tls.crt"
# Containers read these as other users. On this machine their folder keeps them private.
chmod 644 "$made"/*
mv "$made" deploy/secrets

for name in OWNER DECLARATIONS DISPATCH METERING LFM SETTLEMENT CONFLICTS GRAFANA; do
    echo "${name}_PASSWORD=$(openssl rand -hex 24)"
done >.env
echo "Wrote .env and deploy/secrets. Keep a copy of both with your backups."

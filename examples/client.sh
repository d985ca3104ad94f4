#!/bin/sh
# Submits a job with curl, waits for it, and looks up one request and then a whole order.
# Usage: examples/client.sh [SERVER]
set -eu
server=${1:-http://127.0.0.1:8080}

call() {
    curl --silent --show-error --fail-with-body ${PREMAP_API_KEY:+--oauth2-bearer "$PREMAP_API_KEY"} "$@"
    echo
}

call "$server/jobs?wait=30" -H 'Content-Type: application/json' --data-binary "@$(dirname "$0")/lab-panels.json"
call "$server/mapping/ldl?name=lab-panels"
call "$server/mapping?name=lab-panels" -H 'Content-Type: application/json' --data '{"requests": ["ldl", "hdl", "tsh"]}'

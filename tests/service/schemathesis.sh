#!/bin/sh
# Runs Schemathesis (from PyPI) against a throwaway server on loopback. Usage: schemathesis.sh [BINARY] [ITS OPTIONS]
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
premap=$(realpath "${1:-$root/target/release/premap}")
[ $# -eq 0 ] || shift
folder=$(mktemp -d)
cd "$folder"

# No host is allowed, so the server calls none of the URLs that are generated.
env -i "$premap" serve --listen 127.0.0.1:0 --api-key fuzz --max-time-limit-s 1 2> log &
server=$!
trap 'kill $server; wait $server; rm -r "$folder"' EXIT
until url=$(grep -o 'http://127.0.0.1:[0-9]*' log); do
    kill -0 $server
    sleep 0.1
done

# Prints the id of a job that has succeeded and is published under this name.
published() {
    job=$(curl --silent --fail --header 'Authorization: Bearer fuzz' --data-binary "@$root/examples/lab-panels.json" \
        "$url/jobs?wait=60" | cut -d '"' -f 4)
    curl --silent --fail --header 'Authorization: Bearer fuzz' --request PUT --data "{\"job\": \"$job\"}" \
        "$url/mappings/$1" | jq --raw-output --exit-status .job
}
# Real jobs, so that the routes under /jobs/{id} get past their 404. Only the spare may be deleted.
JOB=$(published default)
SPARE=$(published spare)
export JOB SPARE
fuzz() {
    config=$1
    shift
    schemathesis --config-file "$config" run "$root/openapi.yaml" --url "$url" --header 'Authorization: Bearer fuzz' "$@"
}
fuzz "$root/tests/service/schemathesis.toml" --phases examples,coverage,fuzzing "$@"
# A sequence of calls must use the jobs that it creates, not those above, which it may delete.
sed '/^\[\[operations/,$d' "$root/tests/service/schemathesis.toml" > unpinned.toml
fuzz unpinned.toml --phases stateful "$@"

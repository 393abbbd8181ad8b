#!/usr/bin/env bash
# Builds the image and tries the compose deployment from end to end, on generated data. Needs Docker and curl.
# It has a compose project, ports and an image tag of its own, so a running deployment is left alone.
#
#   SMOKE_COMPOSE       the compose command; `docker compose` if it exists, else `docker-compose`
#   SMOKE_PORT          the gateway's port, 23000
#   SMOKE_KAFKA_PORT    Kafka's port, 29092
#
# EPISTREAM_NODE_IMAGE, EPISTREAM_KAFKA_IMAGE and EPISTREAM_REDIS_IMAGE are passed on. Other settings are ignored.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly WAIT_SECONDS=300
readonly QUERIES=(monthly-means weekly-stats clusters trends daily)

for name in $(compgen -e); do
  case $name in
    EPISTREAM_NODE_IMAGE | EPISTREAM_KAFKA_IMAGE | EPISTREAM_REDIS_IMAGE) ;;
    EPISTREAM_* | COMPOSE_*) unset "$name" ;;
  esac
done
if [[ -z ${SMOKE_COMPOSE-} ]]; then
  if docker compose version &>/dev/null; then SMOKE_COMPOSE='docker compose'; else SMOKE_COMPOSE=docker-compose; fi
fi
read -ra compose_command <<<"$SMOKE_COMPOSE"
port=${SMOKE_PORT:-23000}
kafka_port=${SMOKE_KAFKA_PORT:-29092}
dataset=http://127.0.0.1:$port/v1/datasets/smoke

# Inside the project, because some engines can mount nothing from /tmp.
work=$PWD/.cache/smoke-$$
umask 022
mkdir -p "$work/sources"
cat >"$work/settings.env" <<SETTINGS
EPISTREAM_IMAGE=epistream:smoke
EPISTREAM_PORT=$port
EPISTREAM_KAFKA_PORT=$kafka_port
EPISTREAM_SOURCE_FOLDER=$work/sources
EPISTREAM_SOURCE=feed.csv
EPISTREAM_DATASET=smoke
EPISTREAM_SCHEDULE="*/5 * * * * *"
SETTINGS

compose() { "${compose_command[@]}" -f docker-compose.yml -p "epistream-smoke-$$" --env-file "$work/settings.env" "$@"; }
quietly() { "$@" >"$work/output" 2>&1 || { cat "$work/output" >&2 && fail "$* failed"; }; }
inside() { compose exec -T "$@" </dev/null; }
http() { curl --silent --noproxy '*' --max-time "$WAIT_SECONDS" "$@"; }
step() { printf '%4ds  %s\n' "$SECONDS" "$1"; }
fail() {
  echo "FAILED: $1" >&2
  exit 1
}
same() { [[ $2 == "$3" ]] || fail "$1: expected $3, got $2"; }

finish() {
  local status=$?
  if ((status != 0)); then { compose ps && compose logs --no-color --tail 30; } >&2 || true; fi
  compose down --volumes --remove-orphans &>/dev/null || true
  rm -rf "$work"
  exit "$status"
}
trap finish EXIT
trap 'exit 130' INT TERM

wait_for() {
  local deadline=$((SECONDS + WAIT_SECONDS))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting for: $*"
    sleep 1
  done
}

# describe TEMPLATE SERVICE...: a line for each container.
describe() { compose ps -a -q "${@:2}" | xargs docker inspect --format "$1"; }

all_healthy() {
  [[ $(describe '{{.State.Health.Status}}' kafka redis gateway ingestor daily weekly monthly signals | sort -u) == healthy ]]
}

daily_is_shared_by_three() {
  local id sharing=0
  for id in $(compose ps -q daily); do
    docker exec "$id" node -e "fetch('http://127.0.0.1:3000/metrics').then((r) => r.text()).then(console.log)" \
      >"$work/metrics" 2>/dev/null || return 1
    if grep -q '^epistream_assigned_partitions [1-3]$' "$work/metrics"; then sharing=$((sharing + 1)); fi
  done
  ((sharing == 3))
}

applied() {
  local query answer
  for query in "${QUERIES[@]}"; do
    answer=$(http "$dataset/$query") || return 1
    [[ $answer == *"\"ingestion\":$1,"* && $answer == *'"complete":true'* ]] || return 1
  done
}

# generate DAYS CORRECTION: made-up totals in the Johns Hopkins layout. CORRECTION is added to those of 10 February.
generate() {
  awk -v days="$1" -v correction="$2" 'BEGIN {
    places = split("France Italy Spain Norway Japan India Nepal Kenya Ghana Egypt Peru Chile Cuba Fiji Samoa", place)
    printf "Province/State,Country/Region,Lat,Long"
    for (d = 0; d < days; d++) printf ",%s/21", d < 31 ? "1/" (d + 1) : d < 59 ? "2/" (d - 30) : "3/" (d - 58)
    for (p = 1; p <= places; p++) {
      printf "\n,%s,0,0", place[p]
      total = 0
      for (d = 0; d < days; d++) {
        total += p * d + (p * 37 + d * d * 11) % 101
        printf ",%d", total + (d == 40 ? correction * p : 0)
      }
    }
    print ""
  }'
}

# compute FILE: the one-shot command's tables, which need neither Kafka nor Redis.
compute() {
  local query
  for query in "${QUERIES[@]}"; do
    docker run --rm -i --network none epistream:smoke query "$query" - <"$work/sources/$1" >"$work/$query.csv"
    (($(wc -l <"$work/$query.csv") > 10)) || fail "the one-shot $query has too few rows"
  done
}

# compare INGESTION: the gateway must give the tables last computed.
compare() {
  wait_for applied "$1"
  local query
  for query in "${QUERIES[@]}"; do
    http "$dataset/$query?format=csv" | diff "$work/$query.csv" - >&2 || fail "$query differs from the one-shot answer"
  done
}

upload() { http -o "$work/output" -w '%{http_code}' --data-binary "@$work/sources/$1" "${@:2}" "$dataset/ingestions?wait=true"; }
read_token() { inside gateway cat /run/epistream/token; }

generate 80 0 >"$work/sources/feed.csv"
generate 81 0 >"$work/sources/next-day.csv"
generate 81 500 >"$work/sources/corrected.csv"

step "build, with $SMOKE_COMPOSE"
quietly compose build

step 'up: the mounted source is loaded'
quietly compose up -d
wait_for all_healthy
[[ $(inside gateway id -u) != 0 ]] || fail 'the gateway runs as root'
same 'the published address' "$(compose port gateway 3000)" "127.0.0.1:$port"
same 'the dashboard' "$(http -o /dev/null -w '%{http_code}' "http://127.0.0.1:$port/")" 200
compute feed.csv
compare 1

step 'a write is refused without the token, and applied with it'
token=$(read_token)
same "the token's length" "${#token}" 64
same 'an upload with no token' "$(upload next-day.csv)" 401
same 'an upload with a wrong token' "$(upload next-day.csv -H 'Authorization: Bearer wrong')" 401
quietly inside gateway epistream ingest next-day.csv --dataset smoke
compute next-day.csv
compare 2

step 'three replicas of daily apply a correction'
quietly compose up -d --scale daily=3
wait_for daily_is_shared_by_three
same 'an upload with the token' "$(upload corrected.csv -H "Authorization: Bearer $token")" 200
grep -q '"revised":15,' "$work/output" || fail "expected 15 revised cells, got $(cat "$work/output")"
compute corrected.csv
compare 3
same 'restarts after a crash' "$(describe '{{.RestartCount}}' | sort -u)" 0

step 'restart'
quietly compose restart
wait_for all_healthy
compare 3

step 'the services stop cleanly, and down then up loses nothing'
quietly compose stop
same 'exit codes' "$(describe '{{.State.ExitCode}}' gateway ingestor daily weekly monthly signals | sort -u)" 0
quietly compose down
# Redis first and alone, or a rebuild from Kafka could hide its loss.
quietly compose up -d redis
redis_has_keys() { [[ $(inside redis redis-cli dbsize 2>/dev/null) == [1-9]* ]]; }
wait_for redis_has_keys
quietly compose up -d
wait_for all_healthy
same 'the token' "$(read_token)" "$token"
compare 3

step 'an emptied Redis is rebuilt from Kafka'
quietly inside redis redis-cli flushall
quietly inside daily epistream rebuild
compare 3

step 'a newer source file is picked up on schedule'
generate 85 700 >"$work/sources/newer.csv"
compute newer.csv
mv "$work/sources/newer.csv" "$work/sources/feed.csv"
compare 4

if command -v kcat >/dev/null; then
  step 'a record from kcat on the host is applied'
  echo '{"dataset":"smoke","location":"Fiji","date":"2021-03-27","values":{"cases":987654}}' |
    kcat -P -b "127.0.0.1:$kafka_port" -t epistream.observations
  wait_for applied 5
  [[ $(http "$dataset/daily?location=Fiji&from=2021-03-27") == *'"total":987654'* ]] || fail 'the record is missing'
else
  step 'skipped: a record from the host, which needs kcat'
fi

step 'down, with the volumes'
quietly compose down --volumes
same 'volumes left' "$(docker volume ls -q --filter "label=com.docker.compose.project=epistream-smoke-$$")" ''
step 'passed'

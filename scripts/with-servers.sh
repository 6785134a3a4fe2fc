#!/usr/bin/env bash
# Starts Redis, PostgreSQL (with postgresql-hll), librdkafka's mock of a Kafka broker and SeaweedFS on loopback, runs a
# command, and stops them. The command finds them through NUNIQ_TEST_REDIS, _POSTGRES, _KAFKA and _S3.
set -euo pipefail

PATH=$PATH:$(pg_config --bindir 2>/dev/null || true):/usr/lib/postgresql/15/bin
for program in redis-server redis-cli initdb pg_ctl kcat; do
  command -v $program >/dev/null ||
    { echo "$program is missing; on Debian, install redis-server postgresql-15 postgresql-15-hll kcat" >&2; exit 1; }
done

bash "$(dirname "$0")/kafka-clients.sh"

free_port() {
  node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })"
}

folder=$(mktemp -d)
# PostgreSQL refuses to run as root.
as_owner=()
if ((EUID == 0)); then
  chown postgres "$folder"
  as_owner=(runuser -u postgres --)
fi
postgres() { (cd "$folder" && "${as_owner[@]}" env PATH="$PATH" "$@" --pgdata data >/dev/null); }

stop() {
  [[ -n ${redis_pid:-} ]] && kill "$redis_pid" || true
  [[ -n ${kafka_pid:-} ]] && kill "$kafka_pid" || true
  postgres pg_ctl stop --mode immediate || true
  rm -rf "$folder"
}
trap stop EXIT

redis_port=$(free_port)
redis-server --bind 127.0.0.1 --port "$redis_port" --save '' --dir "$folder" >/dev/null &
redis_pid=$!
# The mock lives inside a client, which ignores the broker that it is given.
kcat -b 127.0.0.1 -X test.mock.num.brokers=1 -C -t idle 2>"$folder/kafka.log" &
kafka_pid=$!
postgres_port=$(free_port)
postgres initdb --auth trust --username postgres --encoding UTF8 --locale C --no-sync
postgres pg_ctl start --wait --log log --options "-h 127.0.0.1 -p $postgres_port -k $folder -F"
redis-cli -p "$redis_port" ping >/dev/null
for _ in {1..50}; do
  kafka=$(sed -n 's/.*replaced with //p' "$folder/kafka.log")
  [[ -z $kafka ]] || break
  sleep 0.1
done
[[ -n $kafka ]] || { cat "$folder/kafka.log" >&2; exit 1; }

export NUNIQ_TEST_KAFKA=$kafka NUNIQ_TEST_REDIS=redis://127.0.0.1:$redis_port
export NUNIQ_TEST_POSTGRES=postgres://postgres@127.0.0.1:$postgres_port
node "$(dirname "$0")/with-s3.mjs" "$@"

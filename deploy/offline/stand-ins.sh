#!/usr/bin/env bash
# Makes stand-ins for the Node, Kafka and Redis images, for a machine with no image registry.
#
#   stand-ins.sh fetch         gathers the npm packages and Kafka's jars; needs npm and Maven, but no Docker
#   stand-ins.sh build BASE    builds on the image BASE, with no network, and prints the variables to export
set -euo pipefail
cd "$(dirname "$0")/../.."
context=$PWD/.cache/stand-ins

fetch() {
  rm -rf "$context/install" "$context/kafka-jars"
  mkdir -p "$context/install"
  cp package.json package-lock.json "$context/install"
  npm ci --prefix "$context/install" --cache "$context/npm-cache" --ignore-scripts --no-audit --no-fund
  local jars
  jars=$("$context/install/node_modules/.bin/tsx" --eval \
    "require('./deploy/local/kafka-jars').resolveKafkaJars().then(console.log)")
  cp -R "$jars" "$context/kafka-jars"
  rm -rf "$context/install"
}

build() {
  if [[ ! -d $context/kafka-jars ]]; then
    echo "run \"$0 fetch\" first" >&2
    exit 2
  fi
  cp deploy/offline/Dockerfile deploy/offline/run-kafka.sh "$context"
  local name
  for name in redis kafka node; do
    docker build --quiet --target "$name" --tag "epistream-stand-in:$name" \
      --build-arg "BASE_IMAGE=$1" --build-arg "NPM_REGISTRY=$(npm config get registry)" "$context" >&2
    echo "export EPISTREAM_$(tr '[:lower:]' '[:upper:]' <<<"$name")_IMAGE=epistream-stand-in:$name"
  done
}

case ${1-}:$# in
  fetch:1) fetch ;;
  build:2) build "$2" ;;
  *)
    sed -n '2,5s/^# \{0,1\}//p' deploy/offline/stand-ins.sh >&2
    exit 2
    ;;
esac

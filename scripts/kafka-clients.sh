#!/usr/bin/env bash
# Installs the Kafka clients that the examples use. They are not in package.json, because an install from a git URL
# would then build Confluent's addon too.
set -euo pipefail
cd "$(dirname "$0")/.."

client=@confluentinc/kafka-javascript
node -e "require('$client')" 2>/dev/null && exit
npm install --no-save --ignore-scripts --no-audit --no-fund --loglevel=error \
  $client@1.11.1 @platformatic/kafka@2.15.0 kafkajs@2.2.4
# Its own install fetches the addon, unless LIBRDKAFKA names a library to link it to.
[[ -n ${LIBRDKAFKA:-} ]] || exec npm rebuild $client
BUILD_LIBRDKAFKA=0 JOBS=max CPATH=$LIBRDKAFKA/include/librdkafka CXXFLAGS='-O0 -w' \
  LDFLAGS="-L$LIBRDKAFKA/lib -Wl,-rpath,$LIBRDKAFKA/lib" npx node-gyp rebuild --silent -C node_modules/$client >/dev/null

# Two web processes, a worker and Redis. From the top of a checkout: docker compose -f docs/compose.yaml up
# Put your own proxy, with HTTPS, in front of ports 8050 and 8051; see hosting.md.
name: oneprice

x-oneprice: &oneprice
  build: ..
  init: true
  restart: unless-stopped
  depends_on: [redis]
  volumes: ["data:/data"]
  environment:
    ONEPRICE_REDIS_URL: redis://redis:6379/0
    ONEPRICE_HOSTS: ${ONEPRICE_HOSTS:-}
    ONEPRICE_PREFIX: ${ONEPRICE_PREFIX:-}
    ONEPRICE_PROXIES: ${ONEPRICE_PROXIES:-0}
    ONEPRICE_PASSWORD: ${ONEPRICE_PASSWORD:-}

services:
  web-1:
    <<: *oneprice
    ports: ["127.0.0.1:8050:8050"]
  web-2:
    <<: *oneprice
    ports: ["127.0.0.1:8051:8050"]
  worker:
    <<: *oneprice
    command: ["oneprice", "worker"]
    healthcheck:
      disable: true
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Cache entries expire and queued jobs do not, so this policy drops only the former.
    command: ["redis-server", "--save", "", "--maxmemory", "1gb", "--maxmemory-policy", "volatile-lru"]

volumes:
  data:

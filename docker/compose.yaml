# A team's site. Its settings and secrets go in docker/.env; see docs/server.md.
name: vlbihub

x-site: &site
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    DATABASE_URL: postgresql://vlbihub:${POSTGRES_PASSWORD:?}@postgres/vlbihub
    BROKER_URL: redis://:${REDIS_PASSWORD:?}@redis
    SECRET_KEY: ${SECRET_KEY:?}
    VLBIHUB_URL: ${VLBIHUB_URL:?}
    VLBIHUB_HOST: 0.0.0.0
    VLBIHUB_PORT: "8000"
    EMAIL_URL: ${EMAIL_URL:-}
    VLBIHUB_MAIL_FROM: ${VLBIHUB_MAIL_FROM:-}
    VLBIHUB_MAX_UPLOAD_MB: ${VLBIHUB_MAX_UPLOAD_MB:-}
    VLBIHUB_JOB_MINUTES: ${VLBIHUB_JOB_MINUTES:-}
    VLBIHUB_JOB_MEMORY_MB: ${VLBIHUB_JOB_MEMORY_MB:-}
    VLBIHUB_HSTS_DAYS: ${VLBIHUB_HSTS_DAYS:-}
    VLBIHUB_HSTS_SUBDOMAINS: ${VLBIHUB_HSTS_SUBDOMAINS:-}
    VLBIHUB_HSTS_PRELOAD: ${VLBIHUB_HSTS_PRELOAD:-}
    VLBIHUB_STOP_GRACE_S: "45"
  # Jobs get the 45 s above to end. The rest is for handing back those that have not.
  stop_grace_period: 60s
  depends_on:
    postgres: {condition: service_healthy}
    redis: {condition: service_healthy}
  healthcheck: &health
    test: [CMD, vlbihub, health]
    interval: 30s
    timeout: 20s
    start_period: 60s
  restart: unless-stopped
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  web:
    <<: *site
    command: [vlbihub, web]
    # Only the proxy on this machine, which ends TLS, is to reach it.
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["backups:/backups", "incoming:/incoming:ro"]
    healthcheck:
      <<: *health
      test: [CMD, vlbihub, health, --web]

  worker:
    <<: *site
    command: [vlbihub, worker]
    volumes: ["incoming:/incoming:ro"]

  scheduler:
    <<: *site
    command: [vlbihub, scheduler]

  postgres:
    image: postgres:18
    user: postgres
    # A worker takes up to four connections for each core.
    command: [postgres, -c, max_connections=600]
    environment:
      POSTGRES_USER: vlbihub
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql"]
    shm_size: 256mb
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, vlbihub]
      interval: 5s
      retries: 20
    restart: unless-stopped

  redis:
    image: redis:7
    user: redis
    # Nothing is saved: every job is a row in the database, and is announced again from there.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
    restart: unless-stopped

volumes:
  backups:
  database:
  incoming:

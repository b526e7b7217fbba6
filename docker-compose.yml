# Put SECRET_KEY and POSTGRES_PASSWORD in a file named .env first: see docs/running.md.
name: elicitree

x-elicitree: &elicitree
  build: .
  init: true
  restart: unless-stopped
  # Long enough for a worker to hand back its run.
  stop_grace_period: 20s
  volumes:
    - data:/data
  environment:
    SECRET_KEY: ${SECRET_KEY:?set it in .env, as docs/running.md shows}
    # Outside the URL, where some characters would have to be escaped.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as docs/running.md shows}
    DATABASE_URL: postgres://elicitree@postgres:5432/elicitree
    REDIS_URL: redis://redis:6379/0
    ELICITREE_URL: ${ELICITREE_URL:-http://127.0.0.1:8000}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    ELICITREE_RUN_SECONDS: ${ELICITREE_RUN_SECONDS:-600}
    ELICITREE_RUN_MEGABYTES: ${ELICITREE_RUN_MEGABYTES:-4096}

x-often: &often
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 60s

services:
  web:
    <<: *elicitree
    command: [elicitree, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${ELICITREE_PUBLISH:-127.0.0.1:8000}:8000
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1:8000'); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]

  worker:
    <<: *elicitree
    command: [elicitree, worker]
    depends_on:
      # The web service migrates the database.
      web: {condition: service_healthy}

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: elicitree
      POSTGRES_DB: elicitree
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as docs/running.md shows}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *often
      # Over TCP, since a temporary server answers on the socket while the database is being made.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, elicitree]

  redis:
    image: redis:7
    restart: unless-stopped
    # It only wakes the workers. What is queued is kept in PostgreSQL.
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *often
      test: [CMD, redis-cli, ping]

volumes:
  data:
  postgres:

# Put SECRET_KEY and POSTGRES_PASSWORD in a file named .env first: see docs/operations.md.
name: elicitree

# Each request is a line, and Docker would keep them all.
x-logging: &logging
  driver: local

x-elicitree: &elicitree
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: *logging
  restart: unless-stopped
  # Long enough for a worker to hand back its run.
  stop_grace_period: 20s
  volumes:
    - data:/data
  environment:
    SECRET_KEY: ${SECRET_KEY:?set it in .env, as docs/operations.md shows}
    # Outside the URL, where some characters would have to be escaped.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as docs/operations.md shows}
    DATABASE_URL: postgres://elicitree@postgres:5432/elicitree
    REDIS_URL: redis://redis:6379/0
    ELICITREE_URL: ${ELICITREE_URL:-http://127.0.0.1:8000}
    ELICITREE_RUN_SECONDS: ${ELICITREE_RUN_SECONDS:-600}
    ELICITREE_RUN_MEGABYTES: ${ELICITREE_RUN_MEGABYTES:-4096}
    # Passed on if .env sets them.
    EMAIL_URL:
    EMAIL_FROM:
    ELICITREE_SWEEP_SECONDS:
    ELICITREE_PROXIES:
    ELICITREE_HTTPS_REDIRECT:
    ELICITREE_HSTS_SECONDS:
    ELICITREE_LOG_LEVEL:
    ELICITREE_LIMIT_SIGN_INS:
    ELICITREE_LIMIT_LINK_REQUESTS:
    ELICITREE_LIMIT_INVITATIONS:
    ELICITREE_LIMIT_API_CALLS:
    OIDC_ISSUER:
    OIDC_CLIENT_ID:
    OIDC_CLIENT_SECRET:
    OIDC_NAME:
    OIDC_SIGN_UP_DOMAINS:
    OIDC_VERIFIED_CLAIM:
    OIDC_ONLY:
    # Paths inside the container, to a private certificate authority: for sign-on, and for mail.
    REQUESTS_CA_BUNDLE:
    SSL_CERT_FILE:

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
    # Outside the shared volume, so that each worker has its own.
    command: [elicitree, worker, --alive-file, /tmp/worker-alive]
    deploy:
      replicas: ${ELICITREE_WORKERS:-1}
    depends_on:
      # The web service migrates the database.
      web: {condition: service_healthy}
    healthcheck:
      <<: *often
      test: [CMD, python, -c, "import os, time; assert time.time() - os.path.getmtime('/tmp/worker-alive') < 45"]

  postgres:
    image: postgres:17
    logging: *logging
    restart: unless-stopped
    # With its errors, PostgreSQL would log the statement and the row, which may hold a rating.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    environment:
      POSTGRES_USER: elicitree
      POSTGRES_DB: elicitree
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, as docs/operations.md shows}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *often
      # Over TCP, since a temporary server answers on the socket while the database is being made.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, elicitree]

  redis:
    image: redis:7
    logging: *logging
    restart: unless-stopped
    # It only wakes the workers. What is queued is kept in PostgreSQL.
    command: [redis-server, --save, ""]
    healthcheck:
      <<: *often
      test: [CMD, redis-cli, ping]

volumes:
  data:
  postgres:

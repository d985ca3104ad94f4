# PostgreSQL, two API servers on ports 8080 and 8081, and two workers.
#
#   export PREMAP_API_KEY=$(openssl rand -hex 24) POSTGRES_PASSWORD=$(openssl rand -hex 24)
#   docker compose up --build --detach
#
# Keep both values, for instance in a file named .env: the database remembers its first password.

x-premap: &premap
  image: ${PREMAP_IMAGE:-premap}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on:
    database:
      condition: service_healthy
  environment:
    PREMAP_DATABASE: postgres://premap:${POSTGRES_PASSWORD:?choose a password}@database/premap
    PREMAP_API_KEY: ${PREMAP_API_KEY:?choose a key}
    PREMAP_READ_KEY: ${PREMAP_READ_KEY:-}
    PREMAP_LOG_FORMAT: json

services:
  database:
    image: ${POSTGRES_IMAGE:-postgres:15}
    restart: unless-stopped
    environment:
      POSTGRES_USER: premap
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, premap]
      interval: 2s
      retries: 60

  api-1:
    <<: *premap
    build: .
    command: [serve, --workers, "0"]
    ports: ["127.0.0.1:${API_1_PORT-8080}:8080"]

  api-2:
    <<: *premap
    command: [serve, --workers, "0"]
    ports: ["127.0.0.1:${API_2_PORT-8081}:8080"]

  worker:
    <<: *premap
    command: [worker, --workers, "1"]
    deploy:
      replicas: 2

volumes:
  database:

# Copy example.env to .env beside this file, fill it in, and run: docker compose up --detach --build
name: waypost

x-waypost: &waypost
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  env_file: .env
  environment:
    DATABASE_URL: postgres://waypost:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/waypost
    REDIS_URL: redis://redis:6379/0
  volumes:
    # The uploaded files and the secret key, which every part needs.
    - home:/var/lib/waypost
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  migrate:
    <<: *waypost
    command: migrate
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *waypost
    command: serve --only web --host 0.0.0.0
    ports:
      # Only for the proxy on this machine, whose forwarded headers are believed.
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 60s

  worker:
    <<: *waypost
    command: serve --only worker scheduler

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: postgres -c shared_buffers=256MB -c work_mem=32MB -c max_wal_size=4GB -c random_page_cost=1.1
    shm_size: 512mb
    environment:
      POSTGRES_USER: waypost
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, waypost]
      interval: 3s
      retries: 20

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds nothing that the database cannot give again.
    command: [redis-server, --save, ""]

volumes:
  home:
  postgres:

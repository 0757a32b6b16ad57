# DATABASE_PASSWORD=… LANTAI_HOSTS=lantai.example docker compose -f deploy/compose.yaml up
# Put deploy/nginx.conf in front of it.
name: lantai

x-lantai: &lantai
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  init: true
  volumes: [home:/srv/lantai]
  environment:
    LANTAI_DATABASE_URL: postgresql://lantai:${DATABASE_PASSWORD:?}@database/lantai
    LANTAI_BROKER_URL: redis://broker/0
    LANTAI_HOSTS: ${LANTAI_HOSTS:?}
    LANTAI_HTTPS: "1"
    LANTAI_JSON_LOG: "1"
  depends_on:
    migrate: {condition: service_completed_successfully}
    broker: {condition: service_started}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: lantai
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck: {test: pg_isready --username lantai --host 127.0.0.1, interval: 5s}
  broker:
    image: redis:7
    restart: unless-stopped
  migrate:
    <<: *lantai
    command: lantai prepare
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  web:
    <<: *lantai
    command: gunicorn --bind 0.0.0.0:8000 --workers 4 --threads 8 --timeout 300 --no-control-socket --config python:lantai.web_server lantai.wsgi
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *lantai
    command: lantai worker --queue long
    deploy: {replicas: 2}
  short-worker:
    <<: *lantai
    command: lantai worker --queue short
  scheduler:
    <<: *lantai
    command: lantai scheduler

volumes:
  home:
  database:

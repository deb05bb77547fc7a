# nginx, two replicas and PostgreSQL. docs/operations.md says how to start and upgrade them.
name: slotflip

x-replica: &replica
  build: ..
  environment:
    SLOTFLIP_DATABASE: postgres://slotflip:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/slotflip
    SLOTFLIP_ADMIN_KEYS: ${SLOTFLIP_ADMIN_KEYS:?set SLOTFLIP_ADMIN_KEYS}
    SLOTFLIP_BOOKING_KEYS: ${SLOTFLIP_BOOKING_KEYS:-}
    SLOTFLIP_CORS_ORIGIN: ${SLOTFLIP_CORS_ORIGIN:-}
    SLOTFLIP_WEBHOOK_URL: ${SLOTFLIP_WEBHOOK_URL:-}
    SLOTFLIP_WEBHOOK_SECRET: ${SLOTFLIP_WEBHOOK_SECRET:-}
    SLOTFLIP_LOG_FORMAT: json
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  # Longer than the drain and the wait for calls under way together.
  stop_grace_period: 30s

services:
  replica-1: *replica
  replica-2: *replica

  nginx:
    image: nginx:stable-alpine
    ports:
      # Plain HTTP, so only for this machine. Add TLS to nginx.conf before you widen it.
      - "127.0.0.1:8080:8080"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      replica-1:
        condition: service_healthy
      replica-2:
        condition: service_healthy
    restart: unless-stopped

  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: slotflip
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the image opens only once the database has been set up.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=slotflip]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:

# The runtime image needs a glibc at least as new as the build image's, and nothing else: no
# shell, no zone data.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /build
COPY Cargo.toml Cargo.lock ./
COPY migrations migrations
COPY src src
RUN cargo build --profile dist --locked && strip target/dist/slotflip && mkdir data

FROM ${RUNTIME_IMAGE}
COPY --from=build /build/target/dist/slotflip /usr/local/bin/slotflip
# For a PostgreSQL server whose certificate comes from a public authority.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
COPY --from=build --chown=10001:10001 /build/data /data

USER 10001:10001
WORKDIR /data
VOLUME /data
ENV SLOTFLIP_LISTEN=0.0.0.0:8080 \
    SLOTFLIP_DATABASE=/data/slotflip.db
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=5s --start-period=10s CMD ["/usr/local/bin/slotflip", "health"]
ENTRYPOINT ["/usr/local/bin/slotflip"]
CMD ["serve"]

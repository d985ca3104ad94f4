# The base images are arguments, for mirrors and for machines without a registry (see deploy/check.py).
ARG RUST_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${RUST_IMAGE} AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends cmake g++ libclang-dev make \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src

# The dependencies, HiGHS above all, take minutes. This layer is rebuilt only when they change.
COPY .cargo .cargo
COPY Cargo.toml Cargo.lock ./
COPY tests/embedding/Cargo.toml tests/embedding/
RUN mkdir src \
    && echo 'fn main() {}' > src/main.rs \
    && cargo build --release --locked \
    && cargo clean --release --package premap \
    && rm -r src

COPY migrations migrations
COPY examples examples
COPY src src
RUN cargo build --release --locked && strip target/release/premap

FROM ${RUNTIME_IMAGE}
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin premap \
    && install --directory --owner premap --group premap /data
COPY --from=build /src/target/release/premap /usr/local/bin/premap
USER 10001
WORKDIR /data
VOLUME /data
# Listening on every address, the server starts only with PREMAP_API_KEY or PREMAP_ALLOW_UNAUTHENTICATED.
ENV PREMAP_LISTEN=0.0.0.0:8080 PREMAP_DATABASE=sqlite:///data/premap.db
# For the health check of a server or a worker. This folder is writable even in a read-only container.
ENV PREMAP_HEALTH_FILE=/dev/shm/premap-health
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["premap", "probe"]
ENTRYPOINT ["premap"]
CMD ["serve"]

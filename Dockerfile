ARG BASE=debian:12-slim

# hadolint ignore=DL3006
FROM ${BASE} AS build
WORKDIR /src
COPY . .
RUN ./run deb

# hadolint ignore=DL3006
FROM ${BASE}
COPY --from=build /src/dist/spintomo_*.deb /tmp/
# The package names the run-time libraries, and Debian's stable release fixes their versions.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/spintomo_*.deb ca-certificates \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /tmp/spintomo_*.deb \
    && groupadd --gid 10001 spintomo \
    && useradd --uid 10001 --gid 10001 --home-dir /data --shell /usr/sbin/nologin spintomo \
    && install -d -o 10001 -g 10001 /data

# This is the container's own network. Publish the port on 127.0.0.1, or turn TLS on.
# Docker kills ten seconds after SIGTERM, so the server drains in less.
ENV SPINTOMO_LISTEN=0.0.0.0:50051 SPINTOMO_STORE=/data/runs.db SPINTOMO_DRAIN_SECONDS=7
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 50051 8050
HEALTHCHECK --interval=15s --timeout=10s CMD ["sh", "-c", "exec spintomo health --server \"${SPINTOMO_SERVER:-localhost:${SPINTOMO_LISTEN##*:}}\""]
CMD ["spintomo-server"]

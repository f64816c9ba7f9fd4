# One server for one lab, with its runs in a volume, and the page beside it:
#   docker compose -f deploy/compose.yaml up -d
#   docker compose -f deploy/compose.yaml exec web cat token    # the page at http://127.0.0.1:8050 asks for this
x-confined: &confined
  image: spintomo
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
# Only this machine can call. Turn TLS and a token on before you widen a port: see docs/deployment.md.
services:
  spintomo:
    <<: *confined
    build: ..
    ports:
      - 127.0.0.1:50051:50051
    volumes:
      - runs:/data
  web:
    <<: *confined
    # The image is the one that is built above.
    pull_policy: never
    depends_on: [spintomo]
    environment:
      SPINTOMO_SERVER: spintomo:50051
    # A container's network is beyond loopback, so the front needs a token. The first start makes one.
    command:
      - sh
      - -ec
      - |
        umask 077
        test -s token || head -c 24 /dev/urandom | basenc --base64url > token
        exec spintomo web --listen 0.0.0.0:8050 --token-file token
    ports:
      - 127.0.0.1:8050:8050
    volumes:
      - web:/data
volumes:
  runs:
  web:

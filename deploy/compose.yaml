# One server for one lab, with its runs in a volume:  docker compose -f deploy/compose.yaml up -d
services:
  spintomo:
    image: spintomo
    build: ..
    restart: unless-stopped
    ports:
      # Only this machine can call. Turn TLS and a token on before you widen it: see docs/deployment.md.
      - 127.0.0.1:50051:50051
    volumes:
      - runs:/data
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
volumes:
  runs:

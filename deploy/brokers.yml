# The brokers that docker-compose.yml chooses from. Both have the same accounts and rights.

x-listening:
  &listening # Whether anything listens on port 1883 (075B). It takes no account, and no tool but the shell.
  test:
    - CMD-SHELL
    - case "$$(cat /proc/net/tcp)" in *':075B 00000000:0000 0A'*) ;; *) exit 1 ;; esac
  interval: 10s
  timeout: 5s
  start_period: 30s

services:
  embedded:
    image: paim:local
    pull_policy: never
    command: [broker, --host, 0.0.0.0, --secrets, /secrets, --http-host, 0.0.0.0, --http-port, '8080']
    volumes:
      - vehicle-secrets:/secrets/vehicle:ro
      - fleet-secrets:/secrets/fleet:ro
      - manager-secrets:/secrets/manager:ro
      - operator-secrets:/secrets/operator:ro
      - viewer-secrets:/secrets/viewer:ro
      - roadside-secrets:/secrets/roadside:ro
    healthcheck: *listening

  mosquitto:
    image: ${MOSQUITTO_IMAGE:-eclipse-mosquitto:2.0}
    pull_policy: if_not_present
    # The owner of the password and ACL files.
    user: '1000:1000'
    command: [mosquitto, -c, /mosquitto/config/mosquitto.conf]
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto-secrets:/secrets/mosquitto:ro
    healthcheck: *listening

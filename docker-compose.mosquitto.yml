# Mosquitto in place of the embedded broker, with the same accounts and rights:
#   docker compose -f docker-compose.yml -f docker-compose.mosquitto.yml up

services:
  broker:
    image: ${MOSQUITTO_IMAGE:-eclipse-mosquitto:2}
    pull_policy: if_not_present
    # The owner of the password and ACL files.
    user: '1000:1000'
    command: [mosquitto, -c, /mosquitto/config/mosquitto.conf]
    volumes:
      - ./deploy/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto-secrets:/secrets/mosquitto:ro
    healthcheck:
      # Whether anything listens on port 1883 (075B). It takes no account, and no tool but the shell.
      test:
        - CMD-SHELL
        - case "$$(cat /proc/net/tcp)" in *':075B 00000000:0000 0A'*) ;; *) exit 1 ;; esac

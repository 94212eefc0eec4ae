# The same as PAIM_MQTT_SERVER=mosquitto, for those who list their files with -f.
# Compose then reads docker-compose.override.yml only if it is listed too.

services:
  broker:
    extends: { file: deploy/brokers.yml, service: mosquitto }

# The reference junction with a fleet on each arm. See docs/deployment.md.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  logging: { driver: json-file, options: { max-size: 10m, max-file: '3' } }

x-image: &image # Built once, by the `secrets` service.
  <<: *confined
  image: paim:local
  pull_policy: never

x-lasting: &lasting
  restart: unless-stopped
  # Services wait for nothing else: each keeps trying the broker, and vehicles wait for a manager.
  depends_on:
    secrets: { condition: service_completed_successfully }

x-service: &service
  <<: [*image, *lasting]
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - http.get({ host:'127.0.0.1', port:process.env.PAIM_HTTP_PORT, path:'/readyz' }, (r) => process.exit(+(r.statusCode !== 200)))
    interval: 10s
    timeout: 5s
    start_period: 30s

x-environment: &environment
  PAIM_BROKER: mqtt://broker:1883
  PAIM_JUNCTION: ${PAIM_JUNCTION:-main}
  # Passed on only if set, so that a scenario's own settings hold otherwise.
  PAIM_FLOW:
  PAIM_BODY:
  PAIM_FAIL_SAFE:
  PAIM_PEDESTRIANS:
  PAIM_HTTP_HOST: 0.0.0.0
  PAIM_HTTP_PORT: '8080'

x-fleet: &fleet
  <<: *service
  environment: &fleet-environment
    <<: *environment
    PAIM_USERNAME: fleet
    PAIM_PASSWORD_FILE: /secrets/fleet/fleet
  volumes: ['fleet-secrets:/secrets/fleet:ro']

services:
  # Makes the passwords on the first start, and exits. Also: docker compose run --rm secrets add VIN
  secrets:
    <<: *image
    build:
      context: .
      args:
        NODE_IMAGE: ${NODE_IMAGE:-node:22-alpine}
    entrypoint: [paim, secrets]
    command: [init]
    environment: { PAIM_SECRETS: /secrets }
    volumes:
      - vehicle-secrets:/secrets/vehicle
      - fleet-secrets:/secrets/fleet
      - manager-secrets:/secrets/manager
      - operator-secrets:/secrets/operator
      - viewer-secrets:/secrets/viewer
      - roadside-secrets:/secrets/roadside
      - mosquitto-secrets:/secrets/mosquitto

  # PAIM_MQTT_SERVER=mosquitto chooses the other one.
  broker:
    extends: { file: deploy/brokers.yml, service: '${PAIM_MQTT_SERVER:-embedded}' }
    <<: [*confined, *lasting]
    ports: ['127.0.0.1:${PAIM_MQTT_PORT:-1883}:1883']

  manager:
    <<: *service
    command: [manager, --state-dir, /state]
    environment:
      <<: *environment
      PAIM_USERNAME: manager
      PAIM_PASSWORD_FILE: /secrets/manager/manager
    volumes: ['manager-secrets:/secrets/manager:ro', 'manager-state:/state']

  fleet-north: { <<: *fleet, command: [fleet, --approach, north] }
  fleet-east: { <<: *fleet, command: [fleet, --approach, east] }
  fleet-south: { <<: *fleet, command: [fleet, --approach, south] }
  fleet-west: { <<: *fleet, command: [fleet, --approach, west] }

  # Idle until the junction has crossings: PAIM_PEDESTRIANS=60 docker compose up
  roadside:
    <<: *service
    command: [roadside]
    environment:
      <<: *environment
      PAIM_USERNAME: roadside
      PAIM_PASSWORD_FILE: /secrets/roadside/roadside
    volumes: ['roadside-secrets:/secrets/roadside:ro']

  monitor:
    <<: *service
    command: [monitor, --wait, '86400']
    environment: &viewer-environment
      <<: *environment
      PAIM_USERNAME: viewer
      PAIM_PASSWORD_FILE: /secrets/viewer/viewer
    volumes: ['viewer-secrets:/secrets/viewer:ro']

  dashboard:
    <<: *service
    command: [dashboard]
    # The same port inside and out, so that the URL it prints is the one to open.
    environment:
      <<: *viewer-environment
      PAIM_HTTP_PORT: ${PAIM_HTTP_PORT:-8080}
    volumes: ['viewer-secrets:/secrets/viewer:ro']
    ports: ['127.0.0.1:${PAIM_HTTP_PORT:-8080}:${PAIM_HTTP_PORT:-8080}']

  # docker compose run --rm operator policy set fcfs
  operator:
    <<: *image
    profiles: [tools]
    environment:
      <<: *environment
      PAIM_USERNAME: operator
      PAIM_PASSWORD_FILE: /secrets/operator/operator
    volumes: ['operator-secrets:/secrets/operator:ro']

  # docker compose run --rm vehicle --approach north --turn left
  vehicle:
    <<: *image
    profiles: [tools]
    # The container's name for itself is the default VIN, so that several can drive at once.
    entrypoint: [sh, -c, 'exec paim vehicle --vin "car-$$HOSTNAME" --wait 60 "$$@"', vehicle]
    environment: *fleet-environment
    volumes: ['fleet-secrets:/secrets/fleet:ro']

# One volume per role, so that each container holds its own password and no other.
volumes:
  vehicle-secrets:
  fleet-secrets:
  manager-secrets:
  operator-secrets:
  viewer-secrets:
  roadside-secrets:
  mosquitto-secrets:
  manager-state:

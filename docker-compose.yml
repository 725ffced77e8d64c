# The whole system on one machine, fed by a simulated historian. Grafana is at http://127.0.0.1:3000, and the live page at :8080.
# The default secrets suit a trial only; set your own in a file named .env.
x-reconstream: &reconstream
  build: { context: ., dockerfile: infra/Dockerfile }
  restart: unless-stopped
  volumes:
    - ./examples:/models:ro

services:
  kafka:
    image: apache/kafka:4.0.0
    restart: unless-stopped
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: ["CMD", "/opt/kafka/bin/kafka-topics.sh", "--bootstrap-server", "kafka:19092", "--list"]
      interval: 10s
      timeout: 20s
      retries: 12

  influxdb:
    image: influxdb:2.7.11
    restart: unless-stopped
    ports:
      - 127.0.0.1:8086:8086
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${ADMIN_PASSWORD:-reconstream-trial}
      DOCKER_INFLUXDB_INIT_ORG: reconstream
      DOCKER_INFLUXDB_INIT_BUCKET: reconstream
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:-reconstream-trial-token}
    volumes:
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      test: ["CMD", "influx", "ping", "--host", "http://localhost:8086"]
      interval: 5s
      retries: 24

  grafana:
    image: grafana/grafana:12.0.2
    restart: unless-stopped
    depends_on:
      influxdb: { condition: service_healthy }
    ports:
      - 127.0.0.1:3000:3000
    environment:
      INFLUX_TOKEN: ${INFLUX_TOKEN:-reconstream-trial-token}
      GF_SECURITY_ADMIN_PASSWORD: ${ADMIN_PASSWORD:-reconstream-trial}
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/dashboards/overview.json
    volumes:
      - grafana:/var/lib/grafana
      - ./infra/grafana:/etc/grafana/provisioning:ro
      - ./dashboards:/etc/dashboards:ro
    healthcheck:
      test: ["CMD", "wget", "-q", "-O", "/dev/null", "http://127.0.0.1:3000/api/health"]
      interval: 10s
      retries: 12

  reconstream:
    <<: *reconstream
    command: ["run", "/models/methanol.yaml"]
    ports:
      - 127.0.0.1:8080:8080
    stop_grace_period: 20s
    healthcheck:
      # The image has no HTTP client, but bash can ask.
      test: ["CMD", "bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /readyz HTTP/1.0\\r\\n\\r\\n' >&3 && head -1 <&3 | grep -q 200"]
      interval: 10s
      retries: 6
    depends_on:
      kafka: { condition: service_healthy }
      influxdb: { condition: service_healthy }
    environment:
      RECONSTREAM_KAFKA: kafka:19092
      RECONSTREAM_LISTEN: 0.0.0.0:8080
      RECONSTREAM_INFLUX: http://influxdb:8086
      RECONSTREAM_INFLUX_TOKEN: ${INFLUX_TOKEN:-reconstream-trial-token}

  # Sends the last two hours at once, then keeps in step with the clock.
  historian:
    <<: *reconstream
    command: ["simulate", "/models/methanol.yaml", "--live", "--duration", "2h", "--moves", "50m", "--spikes", "0.002",
              "--bias", "FI-203=12%@40m", "--leak", "Refiner=9@90m"]
    depends_on:
      kafka: { condition: service_healthy }
    environment:
      RECONSTREAM_KAFKA: kafka:19092

volumes:
  kafka:
  influxdb:
  influxdb-config:
  grafana:

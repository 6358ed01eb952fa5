# Four nodes on one host, to try a cluster out. Start it with "make up", which
# builds the image and writes the cluster file. See docs/deploy.md.

x-node: &node
  image: ${IMAGE:-ddsm}
  pull_policy: never
  command: run --dir /data --cluster /public/cluster.toml --http 0.0.0.0:8080 --log-format json
  # Docker cannot tell a crash from a damaged folder, so it gives up in the end.
  restart: on-failure:10
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  ulimits:
    core: 0
  # Docker would pass the name of a node that is down to the host's resolver.
  dns: 127.0.0.1
  dns_search: .
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-public: &public ${DDSM_STATE:-./.cluster}/public:/public:ro

services:
  alice:
    <<: *node
    volumes: ["alice:/data", *public]
    ports: ["127.0.0.1:${ALICE_PORT-4001}:4001", "127.0.0.1:${ALICE_BOARD-8081}:8080"]
  bob:
    <<: *node
    volumes: ["bob:/data", *public]
    ports: ["127.0.0.1:${BOB_PORT-4002}:4001", "127.0.0.1:${BOB_BOARD-8082}:8080"]
  carol:
    <<: *node
    volumes: ["carol:/data", *public]
    ports: ["127.0.0.1:${CAROL_PORT-4003}:4001", "127.0.0.1:${CAROL_BOARD-8083}:8080"]
  dave:
    <<: *node
    volumes: ["dave:/data", *public]
    ports: ["127.0.0.1:${DAVE_PORT-4004}:4001", "127.0.0.1:${DAVE_BOARD-8084}:8080"]

volumes:
  alice:
  bob:
  carol:
  dave:

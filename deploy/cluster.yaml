# A cluster on several machines. Every node can use this file as it is: emu node cluster.yaml
# Flags override it, paths start from its folder, and any value may hold ${VARIABLE}.
cluster_version: 1
cluster_name: emu

# The password comes from $EMU_REDIS_PASSWORD. redis.conf sets up a server to match.
redis: rediss://redis.example.com:6380

# Control and tokens on 7400, the dashboard and metrics on 7401, Orleans on 7402.
listen: 0.0.0.0
port: 7400

# The folder 'node' that 'emu certs' made. Without it, a node listens on the loopback address only.
certs: node

# With several networks, name this machine's address on the one that joins the nodes.
# advertise: 10.0.0.5

# cores: 32
# max_memory: 64GiB
# max_output: 16GiB

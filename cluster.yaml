# An autoscaling Ray cluster on AWS. Run `ray up cluster.yaml` from this folder: docs/cluster.md.
cluster_name: ldes-sweep
max_workers: 20
upscaling_speed: 2.0
idle_timeout_minutes: 3
auth_mode: token

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:  # Runs the driver and keeps the results, so it is on demand and solves nothing.
    resources: {CPU: 0}
    node_config:
      InstanceType: m6a.large
      # Ray's default is Ubuntu 18.04, too old for our wheels. EC2 itself looks this name up.
      ImageId: &image >-
        resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      BlockDeviceMappings:
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 256}}
  worker:
    min_workers: 0
    max_workers: 20
    resources: {}
    node_config:
      InstanceType: m7a.2xlarge
      ImageId: *image
      InstanceMarketOptions: {MarketType: spot}
      BlockDeviceMappings:
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 64}}

# The project is on no package index, so every node installs it from this checkout.
file_mounts:
  ~/ldes-sweep: .
rsync_exclude: ["**/.git", "**/.git/**"]
rsync_filter: [.gitignore]

# These replace Ray's defaults, which install a nightly Ray and open the dashboard to everyone.
setup_commands:
  - >-
    test -x ~/uv/bin/uv || (cloud-init status --wait; sudo apt-get update &&
    sudo apt-get install -y python3-venv && python3 -m venv ~/uv &&
    ~/uv/bin/pip install uv==0.13.15)
  - test -d ~/env || ~/uv/bin/uv venv --python 3.11.7 ~/env
  - >-
    ~/uv/bin/uv pip install --python ~/env --constraint ~/ldes-sweep/constraints.txt
    --reinstall-package ldes-sweep ~/ldes-sweep boto3==1.45.5
  - grep -q env/bin/activate ~/.bashrc || echo 'source ~/env/bin/activate' >> ~/.bashrc
head_setup_commands: []
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1
    --autoscaling-config=~/ray_bootstrap_config.yaml --disable-usage-stats
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats

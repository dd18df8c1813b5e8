#!/usr/bin/env bash
# Starts a Slurm of two nodes on the loopback address, runs a command, and stops it again.
# It needs root, and Debian's slurmctld, slurmd and munge. It leaves any installed Slurm alone.
# LOCAL_SLURM_SETTINGS has further lines for slurm.conf.
set -euo pipefail

if [ $# -eq 0 ]; then
  echo "usage: $0 COMMAND [ARGUMENT...]" >&2
  exit 2
fi
# Slurm listens on the address of the host name, so it gets a host name of its own.
if [ -z "${LOCAL_SLURM_FOLDER-}" ]; then
  LOCAL_SLURM_FOLDER=$(mktemp -d) exec unshare --uts "$0" "$@"
fi
hostname localhost
folder=$LOCAL_SLURM_FOLDER
chmod 755 "$folder"
export SLURM_CONF=$folder/slurm.conf

cat >"$SLURM_CONF" <<EOF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool-%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=16818 CPUs=1
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=16819 CPUs=1
PartitionName=local Nodes=one,two Default=YES
${LOCAL_SLURM_SETTINGS-}
EOF

daemons=()
stop() {
  scancel --user=root 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$folder"
}
trap stop EXIT

# Waits up to a minute for a condition, or shows the logs and gives up.
await() {
  for _ in $(seq 300); do
    if "$@"; then return; fi
    sleep 0.2
  done
  tail "$folder"/*.log >&2
  exit 1
}
is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }

(umask 077 && head -c 1024 /dev/urandom >"$folder/munge.key")
munged --foreground --socket="$folder/munge.socket" --key-file="$folder/munge.key" \
  --pid-file="$folder/munge.pid" --seed-file="$folder/munge.seed" >"$folder/munge.log" 2>&1 &
daemons+=($!)
await test -S "$folder/munge.socket"
mkdir "$folder/state"
slurmctld -D >"$folder/slurmctld.log" 2>&1 &
daemons+=($!)
for node in one two; do
  mkdir "$folder/spool-$node"
  slurmd -D -N $node >"$folder/slurmd-$node.log" 2>&1 &
  daemons+=($!)
done
await is_idle

"$@"

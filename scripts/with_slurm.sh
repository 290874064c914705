#!/usr/bin/env bash
# Start a one-node Slurm, run a command that uses it, and stop it:
#
#     scripts/with_slurm.sh ./run snakemake --profile profiles/slurm \
#         --slurm-status-command squeue --configfile config/smoke.yaml
#
# It keeps no accounts, so job states must come from squeue and not from sacct.
#
# Needs root and Debian's slurm-wlm, munge and iproute2. Everything runs in namespaces of its own.
# They have only a loopback interface, so nothing else can reach the daemons and the command has no
# network. Daemons, jobs, config and key vanish with the script; an installed Slurm is not touched.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

fail() { echo "$*" >&2; exit 2; }

if [ "${1:-}" != --inside ]; then
    [ $# -gt 0 ] || fail "Usage: $0 COMMAND..."
    [ "$(id -u)" = 0 ] || fail "slurmd must run as root. Use sudo."
    for program in slurmctld slurmd munged ip; do
        command -v $program >/dev/null ||
            fail "$program is missing. Run: apt-get install slurm-wlm munge iproute2"
    done
    exec unshare --net --mount-proc --pid --kill-child "$BASH" "$0" --inside "$@"
fi
shift

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, getaddrinfo finds no IPv4

# Snakemake hides SLURM_CONF from srun, so the config must be at the usual path. Only this
# script's own processes see the mount.
state=/etc/slurm
mount -t tmpfs -o mode=755 tmpfs $state
unset SLURM_CONF
trap 'exit 130' INT TERM

node=$(slurmd -C | head -n 1)
cat >"$state/slurm.conf" <<EOF
ClusterName=local
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=3600
$node NodeAddr=127.0.0.1
PartitionName=local Nodes=ALL Default=YES MaxTime=INFINITE State=UP
EOF

mungekey --create --keyfile "$state/munge.key"
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" >"$state/munged.log" 2>&1 &

await() {
    for _ in $(seq 60); do
        "$@" && return
        sleep 0.5
    done
    tail -n 20 "$state"/*.log >&2
    fail "Slurm did not start. Its logs are above."
}
is_idle() { [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; }

await test -S "$state/munge.socket"
for daemon in slurmctld slurmd; do
    $daemon -D >"$state/$daemon.log" 2>&1 &
done
await is_idle

echo "Slurm is up: $node" >&2
status=0
"$@" || status=$?
squeue --states all --format "%.4i %.10T %.5C %.8m %.10l %.14h %k" >&2
exit $status

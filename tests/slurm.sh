#!/usr/bin/env bash
# Runs `warpline farm` on a real Slurm of two nodes, with its own munge and configuration. It needs root.
# The cluster lives in namespaces of its own: it sees only a loopback network, and ends with this script.
set -euo pipefail

warpline=$(realpath "$1")
if [ "${2:-}" != inside ]; then
  as_root=(env)
  [ "$(id -u)" -eq 0 ] || as_root=(sudo env)
  exec "${as_root[@]}" unshare --net --uts --pid --fork --kill-child --mount-proc "$0" "$warpline" inside
fi

samples=$(cd "$(dirname "$0")/../projects" && pwd)
cluster=$(mktemp -d)
trap 'rm -rf "$cluster"' EXIT
chmod 755 "$cluster"

fail() {
  echo "FAILED: $1" >&2
  tail -n 15 "$cluster"/*.log ./*.parts/*.log >&2 || true
  exit 1
}

wait_until() {
  for _ in $(seq 600); do
    if "$@"; then return; fi
    sleep 0.1
  done
  fail "waiting for: $*"
}

start_cluster() {
  hostname localhost
  ip link set lo up
  # The resolver gives IPv4 answers only once there is an address besides 127.0.0.1.
  ip address add 127.0.0.2/8 dev lo
  mkdir "$cluster"/{state,node1,node2}
  (umask 077 && head -c 1024 /dev/urandom >"$cluster/munge.key")
  munged --force --key-file="$cluster/munge.key" --socket="$cluster/munge" --pid-file="$cluster/munge.pid" \
    --log-file="$cluster/munge.log" --seed-file="$cluster/munge.seed"
  export SLURM_CONF=$cluster/slurm.conf
  cat >"$SLURM_CONF" <<CONFIGURATION
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$cluster/munge
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/%n
SlurmctldPidFile=$cluster/controller.pid
SlurmdPidFile=$cluster/%n.pid
SlurmctldLogFile=$cluster/controller.log
SlurmdLogFile=$cluster/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
ReturnToService=2
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=node[1-2] NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001-17002 CPUs=1
PartitionName=usual Nodes=ALL Default=YES State=UP
PartitionName=films Nodes=ALL State=UP
CONFIGURATION
  slurmctld
  slurmd -N node1
  slurmd -N node2
  wait_until both_are_idle
}

both_are_idle() { [ "$(sinfo --noheader --partition=films --states=idle --format=%D 2>/dev/null)" = 2 ]; }
is_writing() { find ./*.parts -path '*/.warpline-*/part-0001-*' -size +0 2>/dev/null | grep -q .; }
frames() { ffmpeg -nostdin -v error -i "file:$1" -f framemd5 - | grep -v '^#'; }
farm() { "$warpline" farm project.toml -o "$film" --size 1920x1080 --chunks 4 --partition films --time 7 "$@"; }

start_cluster
work="$cluster/it's \$(touch pwned) 100%j here"
film="a \"film\" %A.mkv"
cp -r "$samples/twirl-and-ripple" "$work"
cd "$work"

echo "a task is killed half way"
jobs=$(farm -- --comment=mine)
array=${jobs%,*}
wait_until is_writing
scancel --signal=KILL --full "${array}_1"
[ "$(farm)" = "$jobs" ] || fail "jobs were added while the first were still queued"
if farm --wait 2>said; then fail "a film with a part missing was passed off as whole"; fi
grep -q 'unfinished: part-0001-of-0004.mkv$' said || fail "the killed part is not named: $(cat said)"
[ ! -e "$film" ] || fail "a short film was written"
scontrol --oneliner show job "$array" >shown
for fact in 'Partition=films' 'TimeLimit=00:07:00' 'Comment=mine' ' NodeList=node1' ' NodeList=node2'; do
  grep -q "$fact" shown || fail "no task has $fact"
done

echo "running it again does only what is missing"
before=$(stat -c %y ./*.parts/part-000[234]-*.mkv)
farm --wait --progress json 2>said >/dev/null || fail "$(cat said)"
grep -q 'submitted 1 of 4 parts' said || fail "more than the killed part was submitted"
grep -q '"event":"progress"' said || fail "no progress was shown"
[ "$(stat -c %y ./*.parts/part-000[234]-*.mkv)" = "$before" ] || fail "finished parts were rendered again"
"$warpline" render project.toml -o whole.mkv --size 1920x1080
[ "$(frames "$film")" = "$(frames whole.mkv)" ] || fail "the frames differ from those of one render"
[ -z "$(farm --wait)" ] || fail "a finished film was submitted again"
[ -z "$(find "$cluster" -name pwned)" ] || fail "a path was run as a command"
[ -e "$(echo ./*.parts)/part-4.log" ] || fail "a part's log is missing"

echo "a backslash, which sbatch treats apart, is text too"
"$warpline" farm project.toml -o small.mp4 --range 0..9 --chunk-dir 'back\slash %j' --wait >/dev/null 2>said || fail "$(cat said)"

echo "sbatch's refusal is passed on"
if farm --fps 10 -- --partition=nowhere 2>said; then fail "a partition that does not exist was taken"; fi
grep -q 'invalid partition' said || fail "$(cat said)"
echo ok

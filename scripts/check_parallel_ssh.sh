#!/usr/bin/env bash
# Runs the GNU parallel recipe of docs/tiles.md over ssh, interrupts it, resumes it, and compares its grids with those of
# a local batch. The two "machines" are two logins to an sshd of its own, on loopback, each with a folder of its own.
# Keys and settings live in a scratch folder. Needs parallel, sshd, ssh and rsync.
# usage: scripts/check_parallel_ssh.sh [PATH OF scatterloft]
set -euo pipefail
fail() { echo "check_parallel_ssh: $*" >&2; exit 1; }
binary=$(realpath "$(command -v "${1:-scatterloft}")") || fail "give the path of scatterloft"
sshd=$(PATH=$PATH:/usr/sbin:/sbin command -v sshd) || fail "sshd is not installed"
for tool in parallel ssh ssh-keygen rsync; do command -v $tool >/dev/null || fail "$tool is not installed"; done
# Started by root, sshd wants the empty folder /run/sshd. If there is none, it gets one in a /run that only it sees.
launcher=()
if [[ $EUID -eq 0 && ! -d /run/sshd ]]; then
    launcher=(unshare --mount sh -c 'mount -t tmpfs -o mode=755 none /run && mkdir /run/sshd && exec "$@"' -)
fi
work=$(mktemp -d)
server='' engine=''
trap 'kill $engine $server 2>/dev/null || true; wait; rm -rf "$work"' EXIT
cd "$work"

# Waits up to a minute for a command to succeed.
await() { for _ in $(seq 600); do "$@" && return; sleep 0.1; done; return 1; }

# On the machines, scatterloft notes each job, and hangs in the fifth for as long as the file `hang` exists.
mkdir bin
cat >bin/scatterloft <<END
#!/bin/sh
echo "\$MACHINE \$2" >>"$work/started"
if [ "\$2" = tiles/100_100.ply ] && [ -e "$work/hang" ]; then
    touch "$work/hanging"
    while [ -e "$work/hang" ]; do sleep 0.1; done
    exit 1
fi
exec "$binary" "\$@"
END
cat >bin/login <<END
#!/bin/sh
export MACHINE=\$1 HOME="$work/\$1" PATH="$work/bin:\$PATH"
cd && exec bash -c "\$SSH_ORIGINAL_COMMAND"
END
chmod +x bin/*
for name in host one two; do ssh-keygen -q -t ed25519 -N '' -f $name.key; done
for name in one two; do
    mkdir $name
    echo "restrict,command=\"$work/bin/login $name\" $(cat $name.key.pub)" >>authorized_keys
done
echo "scratch $(cat host.key.pub)" >known_hosts
cat >sshd_config <<END
ListenAddress 127.0.0.1
HostKey $work/host.key
AuthorizedKeysFile $work/authorized_keys
AuthenticationMethods publickey
AllowUsers $(id -un)
PidFile none
PermitUserRC no
StrictModes no
UsePAM no
END

# The server gives up at once if its port is taken. Only a port that it has bound is ever connected to.
is_settled() { grep -q 'Server listening' sshd.log || ! kill -0 $server 2>/dev/null; }
for _ in $(seq 10); do
    port=$((49152 + RANDOM % 16000))
    : >sshd.log
    "${launcher[@]}" "$sshd" -D -e -f "$work/sshd_config" -p $port 2>>sshd.log &
    server=$!
    await is_settled
    grep -q 'Server listening' sshd.log && break
    server=''
done
[[ $server ]] || fail "sshd did not start: $(cat sshd.log)"
cat >ssh_config <<END
Host one two
    HostName 127.0.0.1
    Port $port
    IdentitiesOnly yes
    IdentityAgent none
    HostKeyAlias scratch
    UserKnownHostsFile $work/known_hosts
    GlobalKnownHostsFile none
    StrictHostKeyChecking yes
    BatchMode yes
END
for name in one two; do printf 'Host %s\n    IdentityFile %s\n' $name "$work/$name.key" >>ssh_config; done
export PARALLEL_SSH="ssh -F $work/ssh_config" PARALLEL_HOME=$work/parallel
mkdir parallel
$PARALLEL_SSH one true || fail "cannot log in: $(cat sshd.log)"

# Nine tiles of ground, and a tenth with a lone point, which gives no grid.
awk 'BEGIN {
    srand(1)
    for (n = 0; n < 30000; n++) { x = 300 * rand(); y = 300 * rand(); print x, y, 5 * sin(x / 40) * cos(y / 30) }
    print 550, 550, 0
}' | "$binary" tiles - --size 100 --out-dir tiles --quiet
"$binary" convert tiles/*.ply --cell 1 --out-dir local --to tif --quiet

printf '1/one\n1/two\n' >hosts
recipe=(parallel --sshloginfile ./hosts --workdir ... --transferfile {} --return 'grids/{/.}.tif' --cleanup
    --joblog jobs.log --resume-failed
    scatterloft convert {} --threads 1 --quiet --cell 1 --out-dir grids --to tif ::: tiles/*.ply)
succeeded() { awk -F '\t' 'NR > 1 && $7 == 0 && $8 == 0 { print $9 }' jobs.log | grep -o 'tiles/[0-9_]*\.ply' | sort; }

touch hang
"${recipe[@]}" </dev/null >first.log 2>&1 &
engine=$!
await test -e hanging || fail "the fifth job never began: $(cat first.log)"
kill -TERM $engine
wait $engine || true
engine=''
rm hang
succeeded >before
[[ -s before && ! -e grids/100_100.tif ]] || fail "the run was not interrupted midway"

mv started started-first
"${recipe[@]}" </dev/null >second.log 2>&1 || fail "the resumed run failed: $(cat second.log)"
grep -Ff before started && fail "finished jobs were run again"
grep -q 100_100 started || fail "the interrupted job was not run again"
[[ $(succeeded | uniq | wc -l) -eq 10 ]] || fail "not every job succeeded: $(cat jobs.log)"
[[ $(cut -d ' ' -f 1 started-first started | sort -u | wc -l) -eq 2 ]] || fail "only one machine had work"
diff -r local grids || fail "the grids differ from those of a local batch"
echo "$(wc -l <before) of 10 jobs before the interruption, the rest after it; all $(ls grids | wc -l) grids equal the local ones"

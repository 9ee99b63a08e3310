"""A temporary Slurm cluster of this one machine, on loopback, with a munge key and socket of its own."""

import fcntl
import hashlib
import ipaddress
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

# Job steps lose SLURM_CONF, so the file has to be at Slurm's default place.
CONFIGURATION = "etc/slurm/slurm.conf"
OTHER_PLACES = ("etc/slurm-llnl/slurm.conf", "usr/local/etc/slurm.conf", "run/slurm/conf/slurm.conf")
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "setpriv")

SETTINGS = """\
ClusterName=bisslb
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=3600
KillWait=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=test Nodes=localhost Default=YES State=UP
"""


class Refusal(Exception):
    """The test cannot run on this machine, which has been left as it was."""


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=30).stdout.strip()


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.2)
    return result


def signed(settings):
    """The checksum tells a file left by a killed run from one that somebody has since made their own."""
    return f"# Temporary, from bisslb's `make test-slurm`: {hashlib.sha256(settings.encode()).hexdigest()}\n{settings}"


def refuse_existing_slurm(root, environment):
    """Raise unless the machine has no Slurm configuration, after removing one that a killed run left."""
    found = [f"${name}" for name in ("SLURM_CONF", "SLURM_CONF_SERVER") if environment.get(name)]
    found += [str(root / place) for place in OTHER_PLACES if os.path.lexists(root / place)]
    path = root / CONFIGURATION
    if not found and path.is_file() and not path.is_symlink():
        with suppress(PermissionError), path.open(errors="replace") as file:
            text = file.read()
            if text == signed(text.partition("\n")[2]):
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise Refusal("another `make test-slurm` is running") from None
                path.unlink()
    if os.path.lexists(path):
        found.append(str(path))
    if found:
        raise Refusal(f"this machine already has a Slurm configuration ({', '.join(found)}), which was not touched")


@contextmanager
def configured(settings, root, environment):
    """Hold Slurm's configuration file, locked, for the length of the block."""
    refuse_existing_slurm(root, environment)
    path = root / CONFIGURATION
    with path.open("x") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.write(signed(settings))
            file.flush()
            yield
        finally:
            path.unlink()


@contextmanager
def running(command, log, **options):
    """A child process that is stopped, with its descendants, after the block; and also if this process is killed."""
    with log.open("w") as stream:
        child = subprocess.Popen(
            ["setpriv", "--pdeathsig", "TERM", *map(str, command)],
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # Ctrl-C must not reach the daemons before the jobs are cancelled
            **options,
        )
    try:
        yield child
    finally:
        if child.poll() is None:
            family = [psutil.Process(child.pid), *psutil.Process(child.pid).children(recursive=True)]
            child.terminate()
            for survivor in psutil.wait_procs(family, timeout=5)[1]:
                with suppress(psutil.NoSuchProcess):
                    survivor.kill()
            child.wait()


def is_loopback(address):
    return ipaddress.ip_address(address).is_loopback


def loopback_host_name():
    """Slurm listens on the address of the host's name. Where that is not loopback, its daemons get another name."""
    with suppress(OSError):
        if all(is_loopback(entry[4][0]) for entry in socket.getaddrinfo(socket.gethostname(), None, socket.AF_INET)):
            return []
    prefix = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"]
    if subprocess.run([*prefix, "true"], capture_output=True).returncode:
        raise Refusal("the host's name is not a loopback address; in a container, start it with --hostname localhost")
    return prefix


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return {"controller_port": first.getsockname()[1], "node_port": second.getsockname()[1]}


def cancel_jobs():
    with suppress(subprocess.SubprocessError, TimeoutError):
        output("scancel", "--partition=test")
        wait_until(lambda: not output("squeue", "--noheader"), "cancelled jobs to end", 20)


def wait_for_listener(daemon, name):
    def addresses():
        if daemon.poll() is not None:
            raise RuntimeError(f"{name} stopped with status {daemon.returncode}")
        sockets = psutil.Process(daemon.pid).net_connections("tcp")
        return [entry.laddr.ip for entry in sockets if entry.status == psutil.CONN_LISTEN]

    listening = wait_until(addresses, f"{name} to listen")
    if not all(map(is_loopback, listening)):
        raise RuntimeError(f"{name} listens beyond loopback, on {', '.join(listening)}")


@contextmanager
def cluster(logs):
    """Run munged, slurmctld and slurmd for the length of the block, writing their logs to the folder ``logs``."""
    refuse_existing_slurm(Path("/"), os.environ)
    if os.geteuid() != 0:
        raise Refusal(f"it needs root, to write /{CONFIGURATION} for the length of the test")
    if absent := [program for program in PROGRAMS if not shutil.which(program)]:
        raise Refusal(f"{', '.join(absent)} not found; on Debian: apt-get install munge slurmctld slurmd slurm-client")
    prefix = loopback_host_name()
    with ExitStack() as stack:
        # Not TMPDIR: Slurm's settings cannot hold spaces, nor a socket a long path.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="bisslb-munge-", dir="/tmp")))
        folder.chmod(0o755)  # munged insists that its socket can be reached
        for name in ("state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        stack.enter_context(configured(SETTINGS.format(folder=folder, **free_ports()), Path("/"), os.environ))

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        munged = ["munged", "--foreground", f"--socket={folder}/munge.socket", *files]
        stack.enter_context(running(munged, logs / "munged.log"))
        wait_until((folder / "munge.socket").exists, "munged")
        for name, *options in (["slurmctld", "-D"], ["slurmd", "-D", "-N", "localhost"]):
            daemon = stack.enter_context(running([*prefix, name, *options], logs / f"{name}.log", cwd=folder))
            wait_for_listener(daemon, name)
        stack.callback(cancel_jobs)
        wait_until(lambda: output("sinfo", "--noheader", "--format=%t") == "idle", "the node to come up")
        yield

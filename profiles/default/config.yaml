# Snakemake loads this profile by itself, and lays it over any that you name with --profile or SNAKEMAKE_PROFILE.
# It is therefore a template that leaves out each key that such a profile sets: your site's settings win.
__use_yte__: true
__definitions__:
  - |
    def is_unset(key):
        import argparse, os, yaml, yte
        from snakemake.cli import get_profile_dir

        parser = argparse.ArgumentParser(add_help=False)
        parser.add_argument("--profile", action="append")
        names = parser.parse_known_args()[0].profile or [os.environ.get("SNAKEMAKE_PROFILE")]
        files = [found[1] for name in names if name and (found := get_profile_dir(name))]
        for text in (file.read_text() for file in files):
            # A site's profile may be a template too. Rendering this one, or a copy of it, would never end.
            settings = yaml.safe_load(text) if "def is_unset" in text else yte.process_yaml(text, require_use_yte=True)
            if key in (settings or {}):
                return False
        return True

# A data file that cannot be had stops its own branch only.
?if is_unset("keep-going"):
  keep-going: true
# A run that was killed goes on from its finished jobs.
?if is_unset("rerun-incomplete"):
  rerun-incomplete: true
# "code" is left out: it goes by a script's date, and every rule has a hash of its code among its params instead.
# So is "software-env", by which `--sdm conda` or a comment in an environment file would refit everything.
?if is_unset("rerun-triggers"):
  rerun-triggers: [mtime, params, input]
# Nearly all jobs take one core, so the default solver has nothing to gain.
?if is_unset("scheduler"):
  scheduler: greedy

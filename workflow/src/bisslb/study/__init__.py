"""What the workflow computes: ``plan`` the jobs, ``run`` them, each of the ``cases``, and ``reporting``."""

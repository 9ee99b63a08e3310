"""What the workflow computes. Each of ``plan``, ``reporting``, ``run`` and ``cases`` imports only those before it."""

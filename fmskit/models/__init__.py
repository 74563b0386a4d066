"""What is read beside a paper. Each method reports to the ``Run`` that it is given."""

"""The CF checker, as an assertion."""

from compliance_checker.runner import CheckSuite, ComplianceChecker


def assert_follows_cf(path, *skipped):
    """Check a NetCDF file against CF-1.11, without the checks named. The report goes beside it."""
    CheckSuite.load_all_available_checkers()
    report = path.with_suffix(".txt")
    passed, _ = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "normal", skip_checks=list(skipped), output_filename=str(report)
    )
    assert passed, report.read_text()

oxo_test(audit_test oxo_audit)

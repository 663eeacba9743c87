"""Terms as people save and paste them: b-files, lists and pages of the OEIS."""

"""What people read: the ORSA report and the workbook, from the tables of a release."""

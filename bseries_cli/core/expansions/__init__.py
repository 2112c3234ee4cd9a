"""The series that can be asked of methods, rounded or exact."""

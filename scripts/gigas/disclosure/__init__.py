"""What may be shared of members' confidential data: the rule, and the one place where it is applied."""

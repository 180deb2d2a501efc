mod servicenow;

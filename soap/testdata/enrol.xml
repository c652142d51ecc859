<?xml version="1.0" encoding="UTF-8"?>
<SOAP-ENV:Envelope xmlns:SOAP-ENV="http://schemas.xmlsoap.org/soap/envelope/" xmlns="http://ispringlearn.com/go/services/api/soap">
  <SOAP-ENV:Body>
    <EnrollLearnersInCoursesRequest>
      <credentials>
        <token>tok-1</token>
      </credentials>
      <courseIds>
        <id>c-1</id>
      </courseIds>
      <learnerIds>
        <id>u-1</id>
        <id>u-2</id>
      </learnerIds>
      <dueDateType>due_period</dueDateType>
      <duePeriod>720</duePeriod>
    </EnrollLearnersInCoursesRequest>
  </SOAP-ENV:Body>
</SOAP-ENV:Envelope>

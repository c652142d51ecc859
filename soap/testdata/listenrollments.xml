<?xml version="1.0" encoding="UTF-8"?>
<SOAP-ENV:Envelope xmlns:SOAP-ENV="http://schemas.xmlsoap.org/soap/envelope/" xmlns="http://ispringlearn.com/go/services/api/soap">
  <SOAP-ENV:Body>
    <ListEnrollmentsRequest>
      <credentials>
        <token>tok-1</token>
      </credentials>
      <learnerIds>
        <id>u-1</id>
      </learnerIds>
      <pageSize>1000</pageSize>
    </ListEnrollmentsRequest>
  </SOAP-ENV:Body>
</SOAP-ENV:Envelope>

version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, misspell, nilerr, noctx, rowserrcheck, unconvert, unparam, usetesting]
  settings:
    misspell:
      ignore-rules: [cancelled, cancelling]
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (*database/sql.Rows).Close
    # What each package may not know; docs/architecture.md has the table.
    depguard:
      rules:
        no-slack:
          files: ["**/soap/**", "**/internal/account/**", "**/internal/request/**", "**/internal/workflow/**", "**/internal/store/**", "**/internal/directory/**", "**/internal/ispring/**", "**/internal/audit/**", "**/internal/review/**", "**/internal/roster/**", "**/internal/hrsync/**", "**/internal/sheet/**"]
          deny:
            - pkg: github.com/slack-go/slack
            - pkg: github.com/registrar/registrar/bot
            - pkg: github.com/registrar/registrar/modals
        no-soap:
          files: ["**/bot/**", "**/commands/**", "**/modals/**", "**/internal/account/**", "**/internal/request/**", "**/internal/notify/**", "**/internal/store/**"]
          deny:
            - pkg: github.com/registrar/registrar/soap
            - pkg: encoding/xml
        no-sql:
          files: ["**/bot/**", "**/commands/**", "**/modals/**", "**/internal/account/**", "**/internal/request/**", "**/internal/workflow/**", "**/internal/notify/**", "**/internal/review/**", "**/internal/route/**"]
          deny:
            - pkg: database/sql
        no-io:
          files: ["**/modals/*.go", "**/internal/account/*.go", "**/internal/request/*.go", "**/internal/review/findings/*.go", "**/internal/hrsync/*.go", "!$test"]
          deny:
            - pkg: os
            - pkg: net/http
            - pkg: github.com/registrar/registrar/bot
            - pkg: github.com/registrar/registrar/internal/store
        standalone:
          files: ["**/soap/*.go", "**/bot/*.go", "**/internal/account/*.go", "!$test"]
          deny:
            - pkg: github.com/registrar/registrar/
        sheet-knows-no-people:
          files: ["**/internal/sheet/**", "!$test"]
          deny:
            - pkg: github.com/registrar/registrar/
        stand-ins-read-the-wire-themselves:
          files: ["**/internal/sandbox/**", "!$test"]
          deny:
            - pkg: github.com/slack-go/slack
            - pkg: github.com/registrar/registrar/bot
            - pkg: github.com/registrar/registrar/soap
            - pkg: github.com/registrar/registrar/internal/workflow
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true

package roster

import (
	"strings"
	"unicode"

	"github.com/registrar/registrar/internal/request"
)

// hint lists the starts of words by which a header that is not understood still says something of its
// column. A hint never decides anyone's access. It only spares the sender a question or prompts one, so
// a list may be incomplete.
type hint string

//nolint:misspell // not all English
const (
	// hintLeaving is in a header that is plainly about leaving.
	hintLeaving hint = "terminat termd termed deactiv deakt disabled resign leaving leaver left depart. departure departing departed offboard attrition dismiss separation " +
		"austritt ausgeschied ausgetret kündig sortie départ. sortant baja cese deslig demiss rescis cessa uitdienst vertrek zwolni увол звільн 退職 退社 離職 离职 퇴사"
	// hintEnding is in a header that is about the end of something, which may be the employment.
	hintEnding hint = "end. ends ende. ending enddate exit until till. thru through expir lastday lastwork lastdate final term. cease finish stop remov revok cutoff close block suspen checkout signoff fin. fim. fine. bis. slut eind koniec оконч 終了"
	// hintOtherSubject is in the header of a date that is about something else, even if that ends.
	hintOtherSubject hint = "birth dob. born anniversar probation trial induct orientation password due. deadline course certif review apprais interview visa passport permit medical " +
		"benefit pension insurance compensation laptop leavestart leaveend leaveofabsence maternity paternity 转正 " +
		"geburt probezeit naissance essai nacimiento prueba nasc geboorte proeftijd urodz naroz föd föds fødsel syntymä doğum születés рожд народж испытат 生年月日 誕生 出生 生日 試用 생년월일"
	// hintOtherEvent is in the header of a date that is no last day, unless the header also speaks of an end.
	hintOtherEvent hint = "hire rehire start join senior service tenure onboard enrol training promot salary raise bonus benefit licen " +
		"eintritt einstell embauche entrée ancienneté ingreso alta. antigüedad contratación admiss assunz indienst zatrudni nástup " +
		"anställningsdatum ansettelsesdato ansættelsesdato startdat aloitus giriş belépés прием прийн 入社 入職 入职 到職 採用 입사"
	// hintRecorded is in the header of the day on which something was done. It says nothing of a day to come.
	hintRecorded hint = "login logon logged signin signed sign. seen access activity lastactive creat added regist modif updat chang edit sync submit timestamp " +
		"request approv complet check offer issued report export erstellt geändert anmeld " +
		"connexion acceso acesso ingelogd inlog logowan přihláš kirjautu вход вхід 登录 登入 ログイン 로그인"
	// hintOtherStatus is in the header of a column whose words, such as Separated or Expired, are not about employment.
	hintOtherStatus hint = "marital civil familienstand hand disabilit veteran visa passport licen permit certif course training password mfa. 2fa. sso. sync billing " +
		"mailbox badge laptop device equipment building room office location site address street city title position job occupation team project skill name surname " +
		"eligib previous prior benefit pension insurance"
	// hintRemark is in the header of a column that explains a departure, and does not tell leavers from others.
	hintRemark hint = "reason note comment remark grund bemerk motif motivo причин 理由"
	// hintEmployed is in the header of a yes or no that may say whether someone works here.
	hintEmployed hint = "active. aktiv. actif activo ativo attivo actief employed current. working still onpayroll beschäftigt работает 在籍 在職 在职 재직 " +
		"zatrudnion anställd. ansatt. ansat. indienst inforza inservizio enposte vigente çalışıyor"
	// hintRemoval is in the header of a yes or no that may say whose access is to end.
	hintRemoval hint = "remove revoke delete. disable. suspend."
	// hintNotYetLeft is in a status that has a word for having left, but is about a notice period or a leave.
	hintNotYetLeft hint = "pending future upcoming scheduled serving onnotice noticeperiod onleave leaveofabsence loa. maternity paternity parental sabbatical elternzeit"
	// hintOwnAddress is in the header of a person's further address.
	hintOwnAddress hint = "personal private privat privé. home recovery alternat second other backup alias proxy old. previous former upn. perso. pessoal particular prywatn личн 個人 个人"
	// hintJoiner is in the header of a form's column about the new person, and not about whoever filled it in.
	hintJoiner hint = "starter joiner newhire newemployee newcomer"
)

// isIn reports whether a header has one of the hint's words. One that ends in a full stop must be a
// whole word, and a long one may be anywhere, as in a compound.
func (h hint) isIn(header string) bool {
	const longStem = 6
	words := headerWords(header)
	squashed := strings.Join(words, "")
	for stem := range strings.FieldsSeq(request.Fold(string(h))) {
		if len(stem) >= longStem && strings.Contains(squashed, stem) {
			return true
		}
		for _, word := range words {
			if strings.HasPrefix(word+".", stem) {
				return true
			}
		}
	}
	return false
}

// headerWords is wordsOf, but also splits a header like lastLoginDate.
func headerWords(header string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range header {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	return wordsOf(spaced.String())
}

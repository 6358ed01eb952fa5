package marketfile

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// A wordSet holds words of headers, in lower case.
type wordSet []string

func wordsIn(list string) wordSet { return strings.Fields(list) }

func (s wordSet) has(word string) bool { return slices.Contains(s, word) }

// words are those of one header, as by headerWords.
type words []string

func (w words) String() string { return strings.Join(w, " ") }

func (w words) is(names ...string) bool { return slices.Contains(names, w.String()) }

func (w words) some(sets ...wordSet) bool { return slices.ContainsFunc(w, slices.Concat(sets...).has) }

func (w words) only(sets ...wordSet) bool {
	all := slices.Concat(sets...)
	return !slices.ContainsFunc(w, func(word string) bool { return !all.has(word) })
}

// countsChannels is true of "number of channels" and "channels wanted".
func (w words) countsChannels() bool {
	counting := wordsIn("number num no nr n count total max many wanted needed requested offered")
	return w.is("channel count") || w.some(wordsIn("channels")) && w.some(counting)
}

// The words of headers. Weak ones name an axis only if the other axis is named alike.
var (
	axisWords = [...]wordSet{
		axisX:   wordsIn("x easting eastings rechtswert ostwert"),
		axisY:   wordsIn("y northing northings hochwert nordwert"),
		axisLon: wordsIn("lon long lng longitude longitud längengrad laengengrad länge laenge"),
		axisLat: wordsIn("lat latitude latitud breitengrad breite"),
	}
	usualWords = wordsIn("x y easting northing lon long lng longitude lat latitude")
	weakWords  = wordsIn("x y long länge laenge breite")
	partWords  = [...]wordSet{
		degrees:    wordsIn("deg degs degree degrees degrés grad grados graus gradi dg d"),
		minutes:    wordsIn("min mins minute minutes minuten minutos minuti primi mn m mm"),
		seconds:    wordsIn("sec secs second seconds sek sekunde sekunden secondes segundos secondi seg sc ss"),
		hemisphere: wordsIn("dir direction hem hemi hemisphere ns ew ref ind indicator sign richtung"),
	}
	directionWords = map[string]direction{
		"n": north, "north": north, "nord": north, "s": south, "south": south, "süd": south, "sud": south,
		"e": east, "east": east, "ost": east, "w": west, "west": west,
	}
	packedWords = wordsIn("dms ddmmss dddmmss gms")
	fillerWords = wordsIn("coord coords coordinate coordinates koordinate pos position geo geographic geografische " +
		"geographische " +
		"decimal dec dd dezimal of in the value code")
	datumWords = wordsIn("wgs etrs nad gda nzgd rgf ed osgb dhdn potsdam agd utm mga epsg gk bng zone grid")
	oldDatum   = regexp.MustCompile(`(?i)nad[ _-]?(19)?27|(nad|datum).* (19)?27$|\bed[ _-]?50|osgb|dhdn|potsdam|agd[ _-]?(66|84)|\b42(02|03|30|67|77)\b`)
	siteWords  = wordsIn("site station tx transmitter rx receiver antenna mast tower location centre center gps")
	placeWords = wordsIn("coord coords coordinate coordinates koordinaten wkt geometry geom ngr gridref mgrs " +
		"locator geohash gps")
	zoneWords = wordsIn("zone fuseau huso epsg crs srid srs wkid datum nad grid projection proj " +
		"koordinatensystem bezugssystem")
	systemWords = wordsIn("system sys")
	radiusWords = wordsIn("radius radii")
	reachWords  = wordsIn("site coverage interference protection conflict service cell") // may stand beside "radius"
	rangeWords  = wordsIn("range reach coverage buffer footprint contour distance diameter separation reichweite " +
		"umkreis rayon portée alcance raggio")
	nonLengths = wordsIn("frequency freq hz khz mhz ghz band channel channels tuning price " +
		"date db dbm") // beside "range", it is no distance
	poolWords     = wordsIn("pool pools")
	quantityWords = wordsIn("quantity qty")
	countedWords  = wordsIn("channel channels wanted offered requested of") // may stand beside "quantity"
	countWords    = wordsIn("quantities units lots blocks demand anzahl menge quantité cantidad")
	conflictWords = wordsIn("conflict conflicts conflicting interferes interferers neighbour neighbours neighbor " +
		"neighbors")
	clashWords = wordsIn("interference interfering interferer clash clashes excludes exclusions incompatible " +
		"overlaps konflikt konflikte")

	channelWords   = wordsIn("channel channels chan chans kanal kanäle canal canaux canales")
	excludingWords = wordsIn("exclude excluded excludes exclusion exclusions blocked forbidden barred avoid except not")
	frequencyWords = wordsIn("frequency frequencies freq frequenz fréquence khz mhz ghz tuning")
	regionWords    = wordsIn("county counties fips geoid countyfp pea cma bea bta ea market region area state " +
		"province " +
		"district municipality territory parish prefecture canton nuts kreis landkreis bundesland département")
	bandWords    = wordsIn("band bands tier")
	besideRegion = wordsIn("name id code no number num licence license licensed service economic partial cellular " +
		"basic trading geographic census site frequency freq spectrum")
	wishWords = wordsIn("budget spend spending package bundle bandwidth")

	// joinable are the words that headers run together, as in "latdeg".
	joinable = slices.Concat(slices.Concat(axisWords[:]...), slices.Concat(partWords[:]...), packedWords, fillerWords, datumWords, siteWords,
		radiusWords, systemWords, wordsIn("km ft metres meters with pool firm name"), conflictWords)
)

var (
	headerSigns = strings.NewReplacer("°", " deg ", "º", " deg ", "˚", " deg ", "′", " min ", "″", " sec ", `"`, " sec ", "'s ", " ", "''", " sec ", "'", " min ")
	headerWord  = regexp.MustCompile(`\pL+|\d+`)
	hertz       = regexp.MustCompile(`[kMG]Hz|Mhz`) // whose capitals start no words
	camelWord   = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
)

// headerWords splits "SID_LAT_DEG", "siteLatDeg" and "latdeg" alike.
func headerWords(header string) (all words) {
	if len(header) >= 100 {
		return nil
	}
	header = hertz.ReplaceAllStringFunc(norm.NFKC.String(headerSigns.Replace(header)), func(unit string) string {
		return " " + strings.ToLower(unit) + " "
	})
	for _, word := range headerWord.FindAllString(header, -1) {
		pieces := splitCompound(strings.ToLower(word), 3)
		if pieces == nil {
			for _, piece := range camelWord.FindAllString(word, -1) {
				pieces = append(pieces, strings.ToLower(piece))
			}
		}
		if pieces == nil {
			pieces = []string{word}
		}
		all = append(all, pieces...)
	}
	return all
}

// splitCompound splits text into at most so many known words, or is nil.
func splitCompound(text string, most int) []string {
	if joinable.has(text) || placeWords.has(text) {
		return []string{text}
	}
	if stem, ok := strings.CutSuffix(text, "s"); ok && wordsIn("lat lon long lng").has(stem) { // LATD, LATM, LATS
		return []string{stem, "sec"}
	}
	for cut := len(text) - 1; cut > 0 && most > 1; cut-- {
		if head := text[:cut]; joinable.has(head) && (cut > 1 || head == "x" || head == "y") {
			if rest := splitCompound(text[cut:], most-1); rest != nil {
				return append([]string{head}, rest...)
			}
		}
	}
	return nil
}

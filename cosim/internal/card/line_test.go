package card

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSpellings(t *testing.T) {
	for want, names := range map[string]string{
		"frame_n low":     "nFRAME frame_n n_frame PCI_nFRAME nFrame_io framen FRAME_L pci_frame_n_i io_pci_framen frame_b \\FRAME#\\ n_pci_frame",
		"frame_n":         "frame frame_in pci_frame",
		"cbe_n low":       "NCBE cbe_n c_be_n CBEn pci_ncbe",
		"cbe_n":           "cbe c_be c_n_be",
		"clk":             "clk PCLK pci_clk clock CLK_i clkin",
		"rst_n low":       "rst_n NRST resetn nReset pci_reset_l",
		"ad":              "AD pci_ad ad_io AD_bus",
		"ad enable":       "ad_oe ad_en",
		"ad low enable":   "ad_oe_n ad_oen ad_t",
		"inta_n low":      "inta_n NINTA nIRQ int_b",
		"intb_n low":      "intb_n nINTB",
		"perr_n low":      "perr_n NPERR pperrn",
		"req64_n low":     "req64_n",
		"devsel_n enable": "devselen",
		"":                "led addr clk_n sys_clk frame_count data idsel_n",
	} {
		for name := range strings.FieldsSeq(names) {
			got := ""
			if s, ok := spell(name); ok {
				got = s.line.name + map[bool]string{true: " low"}[s.low] + map[bool]string{true: " enable"}[s.enable]
			}
			assert.Equal(t, want, got, name)
		}
	}
}

/* A driver to start from, for the card that "riser init" writes. It tests the card as it binds. */
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/pci.h>

enum { CARD_ID = 0x0, CARD_SUM = 0x4, CARD_TIMER = 0x8, CARD_STATUS = 0xc };
enum { CARD_EXPIRED = 1 };

struct card {
	void __iomem *regs;
	struct completion expired;
};

static irqreturn_t card_interrupt(int irq, void *data)
{
	struct card *card = data;

	if (!(ioread32(card->regs + CARD_STATUS) & CARD_EXPIRED))
		return IRQ_NONE;
	iowrite32(CARD_EXPIRED, card->regs + CARD_STATUS);
	complete(&card->expired);
	return IRQ_HANDLED;
}

static int card_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct card *card = devm_kzalloc(&pdev->dev, sizeof(*card), GFP_KERNEL);
	int err;

	if (!card)
		return -ENOMEM;
	err = pcim_enable_device(pdev);
	if (!err)
		err = pcim_iomap_regions(pdev, BIT(0), KBUILD_MODNAME);
	if (err)
		return err;
	card->regs = pcim_iomap_table(pdev)[0];
	init_completion(&card->expired);
	err = devm_request_irq(&pdev->dev, pdev->irq, card_interrupt, IRQF_SHARED, KBUILD_MODNAME, card);
	if (err)
		return err;

	iowrite32(40, card->regs + CARD_SUM);
	iowrite32(2, card->regs + CARD_SUM);
	iowrite32(1000, card->regs + CARD_TIMER);
	if (!wait_for_completion_timeout(&card->expired, HZ))
		return dev_err_probe(&pdev->dev, -ETIMEDOUT, "the timer did not interrupt\n");
	dev_info(&pdev->dev, "id %08x, sum %u, and the timer interrupted\n",
		 ioread32(card->regs + CARD_ID), ioread32(card->regs + CARD_SUM));
	return 0;
}

static const struct pci_device_id card_ids[] = { { PCI_DEVICE(0x1234, 0x0001) }, {} };
MODULE_DEVICE_TABLE(pci, card_ids);

static struct pci_driver card_driver = {
	.name = KBUILD_MODNAME,
	.id_table = card_ids,
	.probe = card_probe,
};
module_pci_driver(card_driver);

MODULE_DESCRIPTION("Driver for the card of riser init");
MODULE_LICENSE("Dual BSD/GPL");

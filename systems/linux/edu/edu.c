/*
 * A driver for the edu card (1234:11e8), with interrupts and DMA.
 *
 * /dev/edu is the card's buffer: reads and writes move data by DMA. Writing n
 * to the PCI device's "factorial" file has the card compute n!, and reading it
 * gives the result. One card is served.
 */
#include <linux/completion.h>
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/pci.h>
#include <linux/uaccess.h>

#define EDU_FACTORIAL	0x08
#define EDU_STATUS	0x20
#define EDU_IRQ_STATUS	0x24
#define EDU_IRQ_ACK	0x64
#define EDU_DMA_SOURCE	0x80
#define EDU_DMA_DEST	0x88
#define EDU_DMA_COUNT	0x90
#define EDU_DMA_COMMAND	0x98

#define EDU_STATUS_NOTIFY	BIT(7)
#define EDU_DMA_RUN		BIT(0)
#define EDU_DMA_TO_MEMORY	BIT(1)
#define EDU_DMA_NOTIFY		BIT(2)

#define EDU_BUFFER	0x40000
#define EDU_BUFFER_SIZE	4096
#define EDU_DMA_BITS	28

static bool msi = true;
module_param(msi, bool, 0444);
MODULE_PARM_DESC(msi, "use MSI rather than INTx");

/* Static, since an open file may outlive the card's binding. */
static struct {
	void __iomem *regs; /* NULL while no card is bound */
	void *bounce;
	dma_addr_t bounce_dma;
} edu;
static DEFINE_MUTEX(edu_lock); /* held for each command, and to bind or unbind */
static DECLARE_COMPLETION(edu_done);

static irqreturn_t edu_interrupt(int irq, void *data)
{
	void __iomem *regs = pcim_iomap_table(data)[0];
	u32 causes = ioread32(regs + EDU_IRQ_STATUS);

	if (!causes)
		return IRQ_NONE; /* INTx is shared */
	iowrite32(causes, regs + EDU_IRQ_ACK);
	complete(&edu_done);
	return IRQ_HANDLED;
}

/* Starts a command by a write to a register, and sleeps until its interrupt. */
static int edu_command(unsigned int reg, u32 value)
{
	reinit_completion(&edu_done);
	iowrite32(value, edu.regs + reg);
	return wait_for_completion_timeout(&edu_done, 5 * HZ) ? 0 : -ETIMEDOUT;
}

static int edu_dma(u32 source, u32 dest, u32 count, u32 direction)
{
	iowrite32(source, edu.regs + EDU_DMA_SOURCE);
	iowrite32(dest, edu.regs + EDU_DMA_DEST);
	iowrite32(count, edu.regs + EDU_DMA_COUNT);
	return edu_command(EDU_DMA_COMMAND, EDU_DMA_RUN | EDU_DMA_NOTIFY | direction);
}

static ssize_t edu_read(struct file *file, char __user *to, size_t count, loff_t *at)
{
	int err;

	if (*at >= EDU_BUFFER_SIZE || !count)
		return 0;
	count = min_t(size_t, count, EDU_BUFFER_SIZE - *at);
	mutex_lock(&edu_lock);
	err = edu.regs ? edu_dma(EDU_BUFFER + *at, edu.bounce_dma, count, EDU_DMA_TO_MEMORY) : -ENODEV;
	if (!err && copy_to_user(to, edu.bounce, count))
		err = -EFAULT;
	mutex_unlock(&edu_lock);
	if (err)
		return err;
	*at += count;
	return count;
}

static ssize_t edu_write(struct file *file, const char __user *from, size_t count, loff_t *at)
{
	int err;

	if (*at >= EDU_BUFFER_SIZE)
		return -ENOSPC;
	if (!count)
		return 0;
	count = min_t(size_t, count, EDU_BUFFER_SIZE - *at);
	mutex_lock(&edu_lock);
	if (!edu.regs)
		err = -ENODEV;
	else if (copy_from_user(edu.bounce, from, count))
		err = -EFAULT;
	else
		err = edu_dma(edu.bounce_dma, EDU_BUFFER + *at, count, 0);
	mutex_unlock(&edu_lock);
	if (err)
		return err;
	*at += count;
	return count;
}

static const struct file_operations edu_operations = {
	.owner = THIS_MODULE,
	.read = edu_read,
	.write = edu_write,
	.llseek = default_llseek,
};

static struct miscdevice edu_file = {
	.name = "edu",
	.fops = &edu_operations,
};

static ssize_t factorial_show(struct device *dev, struct device_attribute *attr, char *text)
{
	return sysfs_emit(text, "%u\n", ioread32(edu.regs + EDU_FACTORIAL));
}

static ssize_t factorial_store(struct device *dev, struct device_attribute *attr, const char *text, size_t size)
{
	u32 n;
	int err = kstrtou32(text, 0, &n);

	if (err)
		return err;
	mutex_lock(&edu_lock);
	err = edu_command(EDU_FACTORIAL, n);
	mutex_unlock(&edu_lock);
	return err ? err : size;
}
static DEVICE_ATTR_RW(factorial);

static struct attribute *edu_attrs[] = { &dev_attr_factorial.attr, NULL };
ATTRIBUTE_GROUPS(edu);

static void edu_bind(void __iomem *regs)
{
	mutex_lock(&edu_lock);
	edu.regs = regs;
	mutex_unlock(&edu_lock);
}

/* What the pcim_, dmam_ and devm_ calls take is given back when the card is unbound. */
static int edu_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	void __iomem *regs;
	int err;

	if (edu.regs)
		return -EBUSY;
	err = pcim_enable_device(pdev);
	if (err)
		return err;
	err = pcim_iomap_regions(pdev, BIT(0), KBUILD_MODNAME);
	if (err)
		return err;
	regs = pcim_iomap_table(pdev)[0];

	err = dma_set_mask_and_coherent(&pdev->dev, DMA_BIT_MASK(EDU_DMA_BITS));
	if (err)
		return err;
	edu.bounce = dmam_alloc_coherent(&pdev->dev, EDU_BUFFER_SIZE, &edu.bounce_dma, GFP_KERNEL);
	if (!edu.bounce)
		return -ENOMEM;
	pci_set_master(pdev);

	if (msi) {
		err = pci_alloc_irq_vectors(pdev, 1, 1, PCI_IRQ_MSI);
		if (err < 0)
			return err;
	}
	err = devm_request_irq(&pdev->dev, pci_irq_vector(pdev, 0), edu_interrupt, IRQF_SHARED, KBUILD_MODNAME, pdev);
	if (err)
		return err;
	iowrite32(EDU_STATUS_NOTIFY, regs + EDU_STATUS);

	edu_bind(regs);
	edu_file.minor = MISC_DYNAMIC_MINOR;
	err = misc_register(&edu_file);
	if (err)
		edu_bind(NULL);
	return err;
}

static void edu_remove(struct pci_dev *pdev)
{
	misc_deregister(&edu_file);
	edu_bind(NULL);
}

static const struct pci_device_id edu_ids[] = { { PCI_DEVICE(0x1234, 0x11e8) }, {} };
MODULE_DEVICE_TABLE(pci, edu_ids);

static struct pci_driver edu_driver = {
	.name = KBUILD_MODNAME,
	.id_table = edu_ids,
	.probe = edu_probe,
	.remove = edu_remove,
	.dev_groups = edu_groups,
};
module_pci_driver(edu_driver);

MODULE_DESCRIPTION("Driver for the edu PCI card");
MODULE_LICENSE("Dual BSD/GPL");

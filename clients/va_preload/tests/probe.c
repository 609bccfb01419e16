/* Finds a device as libdrm's users do, with no need of libdrm. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

struct device {
    char **nodes;
    int available_nodes;
};

struct version {
    int numbers[3];
    struct {
        size_t len;
        char *bytes;
    } name, date, description;
};

__attribute__((weak)) int drmGetDevices2(unsigned flags, struct device **devices, int room);
__attribute__((weak)) int drmGetNodeTypeFromFd(int descriptor);

int main(void) {
    struct device *devices[4];
    const int count = drmGetDevices2(0, devices, 4);
    const char *path = devices[0]->nodes[__builtin_ctz(devices[0]->available_nodes)];
    const int node = open(path, O_RDWR), other = open("probe.c", O_RDONLY);

    char name[8] = "";
    struct version version = {.name = {4, name}};
    const unsigned long request = _IOWR('d', 0, struct version);
    if (ioctl(node, request, &version) != 0) {
        return EXIT_FAILURE;
    }
    printf("%d device: %s, type %d, driver %s of %zu\n", count, path, drmGetNodeTypeFromFd(node), name,
           version.name.len);
    printf("another file: %d, %d\n", drmGetNodeTypeFromFd(other), ioctl(other, request, &version));
    free(devices[0]);
}

cmake_minimum_required(VERSION 3.18)
project(gpuruling_kernels LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(OpenMP)

file(GLOB topics CONFIGURE_DEPENDS each/*.cpp)
# NOMINSIZE: nanobind would otherwise optimise the kernels for size.
nanobind_add_module(_native NOMINSIZE cpu/module.cpp cpu/implied.cpp ${topics})
target_include_directories(_native PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
# No fused multiply-add: every backend rounds alike.
target_compile_options(_native PRIVATE -Wall -Wextra -Wno-psabi -ffp-contract=off)
if(OpenMP_CXX_FOUND)
  target_link_libraries(_native PRIVATE OpenMP::OpenMP_CXX)
endif()

install(TARGETS _native LIBRARY DESTINATION gpuruling/kernels)

cmake_minimum_required(VERSION 3.21)
project(frameop_example CXX)

find_package(frameop REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)

add_executable(eigenfunctions eigenfunctions.cpp)
target_compile_features(eigenfunctions PRIVATE cxx_std_17)
target_link_libraries(eigenfunctions PRIVATE frameop::frameop Eigen3::Eigen)
